# Each folder sees only those that it names: base <- class, watch;
# and base, import <- run <- test <- course.
rasterctl_args = '-D_GNU_SOURCE'

subdir('base')
subdir('import')
subdir('class')
subdir('run')
subdir('test')
subdir('course')
subdir('watch')

rasterctl = executable('rasterctl',
  'asm.c', 'get.c', 'listing.c', 'main.c', 'open.c', 'preset.c', 'replay.c',
  c_args: rasterctl_args, dependencies: [rasterctl_class, rasterctl_test, rasterctl_course,
                                         rasterctl_watch],
  install: true)
