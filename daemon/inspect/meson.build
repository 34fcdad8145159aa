inspect_lib = static_library('inspect', 'picture.c', 'query.c', 'timing.c', 'trace.c', 'vcd.c',
  dependencies: [board, jansson, zlib])
inspect = declare_dependency(link_with: inspect_lib, include_directories: '.',
                             dependencies: [board, jansson])
