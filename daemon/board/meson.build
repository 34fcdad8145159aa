board_lib = static_library('board',
  'beam.c', 'board.c', 'bus.c', 'dma.c', 'format.c', 'frame.c', 'machine.c', 'mixer.c', 'pins.c',
  'ram.c', 'repeat.c', 'take.c', 'text.c', 'until.c', 'vdg.c',
  dependencies: [chips, protocol])
board = declare_dependency(link_with: board_lib, include_directories: '.',
                           dependencies: [chips, protocol])
