# The daemon is a black box here: it is linked, but no header of its chips or board can be found.
black_box = declare_dependency(
  include_directories: include_directories('../../daemon/session', '../../daemon/stream',
                                           '../../daemon/host/mailbox'),
  dependencies: service.partial_dependency(links: true, link_args: true))

test('model',
     executable('test_model',
                'author.c', 'computers.c', 'firmware.c', 'generate.c', 'meddling.c', 'rare.c',
                'setups.c', 'shrink.c', 'subject.c', 'test_model.c', 'trial.c', 'vcd.c',
                'reference/ref_computer.c', 'reference/ref_cpu.c', 'reference/ref_crtc.c',
                'reference/ref_dac.c', 'reference/ref_dmac.c', 'reference/ref_keyboard.c',
                'reference/ref_ports.c', 'reference/ref_raster.c', 'reference/ref_run.c',
                'reference/ref_shifter.c', 'reference/ref_sync.c', 'reference/ref_text.c',
                'reference/ref_vdg.c', 'reference/ref_video.c', 'reference/ref_waits.c',
                include_directories: 'reference',
                dependencies: [unit, black_box, protocol, fonts, jansson]),
     suite: 'unit', protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 600,
     priority: 1)

# libz80ex is under the GPL, so only tests and an example may link it.
z80ex = cc.find_library('z80ex', has_headers: 'z80ex/z80ex.h', required: false, disabler: true)
test('cpus',
     executable('test_cpus', 'reference/ref_cpu.c', 'test_cpus.c', include_directories: 'reference',
                dependencies: [unit, chips, protocol, z80ex]),
     suite: 'unit', protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
