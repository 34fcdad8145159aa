executable('bench', 'bench.c', 'drive.c', 'idle.c', 'measure.c', 'repaint.c', 'still.c',
           'suite.c', 'views.c',
           dependencies: [inspect, stream, jansson, libpng])
