# The daemon serves these by name alone, so the folder is flat.
web_files = custom_target('web_files',
  input: files(
    'board.html',
    'index.html',
  ),
  output: 'web_files.c',
  command: [embed, 'web_files', '@OUTPUT@', '@INPUT@'])

web = declare_dependency(
  link_with: static_library('web', web_files, dependencies: protocol),
  include_directories: '.',
  dependencies: protocol)
