views_lib = static_library('views',
  'accesses.c', 'cpu_view.c', 'memory_view.c', 'monitor_advice.c', 'monitor_view.c', 'picture.c',
  'pixel.c', 'program.c', 'raster.c', 'state.c', 'text_view.c', 'timing.c', 'writer.c',
  dependencies: [inspect_base])
views = declare_dependency(link_with: views_lib, include_directories: '.',
  dependencies: [inspect_base])
