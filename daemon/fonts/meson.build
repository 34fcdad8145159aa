fonts_source = custom_target('fonts',
  input: ['bank0.font', 'bank1.font', 'vdg.font'],
  output: 'fonts.c',
  command: [find_program('../../tools/fontc.py'), '@OUTPUT@', '@INPUT@'])

fonts_lib = static_library('fonts', fonts_source)
fonts = declare_dependency(link_with: fonts_lib, include_directories: '.')
