libpng = dependency('libpng')
giflib = cc.find_library('gif', has_headers: 'gif_lib.h')
isal = dependency('libisal', required: get_option('isal'))

stream_sources = files('blob.c', 'palette_count.c', 'damage.c', 'encoder.c', 'feed.c', 'pack.c',
                       'compact.c')
deflate_with_zlib = declare_dependency(sources: files('deflate_zlib.c'), dependencies: zlib)
deflate_with_isal = declare_dependency(sources: files('deflate_isal.c'), dependencies: isal)

stream_lib = static_library('stream', stream_sources,
  dependencies: [machine, libpng, isal.found() ? deflate_with_isal : deflate_with_zlib])
stream = declare_dependency(link_with: stream_lib, include_directories: '.', dependencies: [machine])

subdir('clip')
