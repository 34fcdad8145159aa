verdict = declare_dependency(
  link_with: static_library('verdict', 'verdict.c', dependencies: [inspect, unit]),
  dependencies: [inspect, rig])

foreach name : ['findings', 'seeded_faults']
  unit_tests += [[name, files('test_' + name + '.c'), verdict]]
endforeach
