rig = declare_dependency(
  link_with: static_library('rig', 'rig.c', dependencies: [board, unit]),
  include_directories: '.', dependencies: board)

foreach name : ['pipeline', 'machine', 'invariants']
  unit_tests += [[name, files('test_' + name + '.c'), rig]]
endforeach
