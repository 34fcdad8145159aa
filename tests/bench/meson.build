executable('bench', 'bench.c', 'drive.c', 'idle.c', 'measure.c', 'repaint.c', 'still.c',
           'suite.c',
           dependencies: [stream, jansson, libpng])
