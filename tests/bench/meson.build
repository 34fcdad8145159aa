# To draw on the Xvnc that some rows compare with. Without them there is no benchmark.
xcb = dependency('xcb', required: false, disabler: true)
xau = dependency('xau', required: false, disabler: true)
# The emulator that the CPU is compared with.
libz80ex = cc.find_library('z80ex', has_headers: 'z80ex/z80ex.h', required: false, disabler: true)

# The bare loops are quicker without: gcc's vectors only imitate the look-ups.
bare = static_library('bare', 'support/bare.c', c_args: '-fno-tree-vectorize')

executable('bench',
  'audience.c',
  'bench.c',
  'beside_xvnc.c',
  'checks.c',
  'class.c',
  'clips.c',
  'computers.c',
  'draw.c',
  'driver_loops.c',
  'encode.c',
  'fetch.c',
  'firmware.c',
  'idle.c',
  'measure.c',
  'monitors.c',
  'past.c',
  'repaint.c',
  'replay.c',
  'report.c',
  'rolling.c',
  'still.c',
  'suite.c',
  'trips.c',
  'views.c',
  'support/caller.c',
  'support/channel.c',
  'support/drive.c',
  'support/echo.c',
  'support/plain_png.c',
  'support/poller.c',
  'support/process.c',
  'support/received.c',
  'support/rfb.c',
  'support/screen.c',
  'support/testbed.c',
  'support/testbed_boards.c',
  'support/testbed_desktops.c',
  'support/texts.c',
  'support/xvnc.c',
  include_directories: 'support',
  c_args: ['-D_GNU_SOURCE', # for sched_setaffinity()
           '-DLABS_FOLDER="@0@"'.format(meson.project_source_root() / 'docs/labs')],
  link_with: bare,
  dependencies: [inspect, stream, clip, jansson, libpng, dependency('libuv'), dependency('zlib'), fonts,
                 librasterd, xcb, xau, libz80ex, quick_link])
