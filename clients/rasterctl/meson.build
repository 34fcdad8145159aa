rasterctl = executable('rasterctl',
  'main.c', 'command.c', 'files.c',
  'get.c', 'preset.c', 'replay.c', 'run.c', 'test.c',
  'junit.c', 'listing.c', 'plan.c', 'report.c', 'statements.c', 'submission.c',
  'expect.c', 'expect_key.c', 'expect_picture.c', 'expect_text.c', 'golden.c', 'picture.c',
  'font.c', 'font_bdf.c', 'font_psf.c',
  c_args: '-D_XOPEN_SOURCE=700', # for realpath()
  dependencies: [librasterd, protocol, jansson, libpng, zlib, cc.find_library('m', required: false)],
  install: true)
