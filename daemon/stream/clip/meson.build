clip_lib = static_library('clip', 'apng.c', 'changes.c', 'clip.c', 'gif.c',
  dependencies: [stream, zlib, giflib])
clip = declare_dependency(link_with: clip_lib, include_directories: '.', dependencies: [stream])
