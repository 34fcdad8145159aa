# The daemon serves these by name alone, so the folder is flat.
web_files = custom_target('web_files',
  input: files(
    'base.css',
    'board.css',
    'board.html',
    'board.js',
    'connection.js',
    'controls.js',
    'dom.js',
    'fullscreen.js',
    'icon.svg',
    'index.css',
    'index.html',
    'index.js',
    'lamp.js',
    'notice.js',
    'picture.js',
    'poll.js',
    'readout.js',
    'screen.js',
    'snippet.js',
    'status.js',
    'tile.js',
    'wire.js',
    'wordmark.svg',
  ),
  output: 'web_files.c',
  command: [embed, 'web_files', '@OUTPUT@', '@INPUT@'])

web = declare_dependency(
  link_with: static_library('web', web_files, dependencies: protocol),
  include_directories: '.',
  dependencies: protocol)
