inspect_lib = static_library('inspect',
  'accesses.c', 'pixel.c',
  'facts.c', 'names.c', 'picture.c', 'query.c', 'state.c', 'text_view.c', 'timing.c', 'trace.c',
  'vcd.c',
  dependencies: [board, jansson])
inspect = declare_dependency(link_with: inspect_lib, include_directories: '.',
                             dependencies: [board, jansson])
