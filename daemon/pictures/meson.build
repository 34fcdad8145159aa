pictures_lib = static_library('pictures',
  'graphics_mode.c', 'palette.c', 'picture_fit.c', 'png_reader.c', 'resample.c',
  dependencies: [board, libpng])
pictures = declare_dependency(link_with: pictures_lib, include_directories: '.',
  dependencies: board)
