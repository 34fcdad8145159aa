board_lib = static_library('board', 'frame.c', dependencies: [protocol])
board = declare_dependency(link_with: board_lib, include_directories: '.', dependencies: [protocol])
