examples = [executable('test_console', 'driver/console.c', 'driver/test_console.c',
                       dependencies: librasterd)]

z80ex = cc.find_library('z80ex', has_headers: 'z80ex/z80ex.h', required: false)
pasmo = find_program('pasmo', required: false)
if z80ex.found() and pasmo.found()
  examples += executable('computer', 'cpu/computer.c', dependencies: [librasterd, z80ex])
  examples += custom_target('firmware', input: 'cpu/firmware.asm', output: 'firmware.bin',
                            command: [pasmo, '--bin', '@INPUT@', '@OUTPUT@'],
                            build_by_default: true)
else
  message('Leaving out the CPU example, which needs libz80ex and pasmo.')
endif
