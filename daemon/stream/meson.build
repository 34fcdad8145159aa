libpng = dependency('libpng')

stream_lib = static_library('stream',
  'blob.c', 'census.c', 'damage.c', 'deflate.c', 'encoder.c', 'feed.c',
  dependencies: [board, libpng, zlib])
stream = declare_dependency(link_with: stream_lib, include_directories: '.', dependencies: [board])
