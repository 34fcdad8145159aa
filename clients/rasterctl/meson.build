rasterctl = executable('rasterctl', 'command.c', 'files.c', 'get.c', 'main.c', 'preset.c', 'run.c',
                       c_args: '-D_XOPEN_SOURCE=700', # for realpath()
                       dependencies: [librasterd, protocol], install: true)
