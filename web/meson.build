# The editor is built on CodeMirror 5, of which the daemon serves three files under codemirror/.
codemirror = get_option('codemirror')
codemirror_files = []
foreach path : ['lib/codemirror.js', 'lib/codemirror.css', 'addon/hint/show-hint.js']
  if not import('fs').is_file(codemirror / path)
    error('CodeMirror 5 is missing, as there is no ' + codemirror / path + ': install',
          'libjs-codemirror, or give its folder with -Dcodemirror=FOLDER.')
  endif
  codemirror_files += codemirror / path
endforeach

web_files = custom_target('web_files',
  output: 'web_files.c',
  depfile: 'web_files.d',
  command: [files('../tools/embed_web.py'), meson.current_source_dir(), '@OUTPUT@', '@DEPFILE@',
            codemirror_files])

web = declare_dependency(
  link_with: static_library('web', web_files, dependencies: protocol),
  include_directories: '.',
  dependencies: protocol)
