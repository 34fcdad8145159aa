# To draw on the Xvnc that some rows compare with. Without them there is no benchmark.
xcb = dependency('xcb', required: false, disabler: true)
xau = dependency('xau', required: false, disabler: true)
# The emulator that the CPU is compared with.
libz80ex = cc.find_library('z80ex', has_headers: 'z80ex/z80ex.h', required: false, disabler: true)

# The bare loops are quicker without: gcc's vectors only imitate the look-ups.
bare = static_library('bare', 'bare.c', c_args: '-fno-tree-vectorize')

executable('bench',
  'audience.c',
  'bench.c',
  'beside_xvnc.c',
  'caller.c',
  'channel.c',
  'checks.c',
  'class.c',
  'clips.c',
  'computers.c',
  'draw.c',
  'drive.c',
  'driver_loops.c',
  'echo.c',
  'encode.c',
  'fetch.c',
  'firmware.c',
  'idle.c',
  'measure.c',
  'monitors.c',
  'past.c',
  'plain_png.c',
  'poller.c',
  'process.c',
  'received.c',
  'repaint.c',
  'replay.c',
  'report.c',
  'rfb.c',
  'rolling.c',
  'screen.c',
  'still.c',
  'suite.c',
  'testbed.c',
  'testbed_boards.c',
  'testbed_desktops.c',
  'texts.c',
  'trips.c',
  'views.c',
  'xvnc.c',
  c_args: ['-D_GNU_SOURCE', # for sched_setaffinity()
           '-DLABS_FOLDER="@0@"'.format(meson.project_source_root() / 'docs/labs')],
  link_with: bare,
  dependencies: [inspect, stream, clip, jansson, libpng, dependency('libuv'), dependency('zlib'), fonts,
                 librasterd, xcb, xau, libz80ex, quick_link])
