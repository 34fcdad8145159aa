machine_lib = static_library('machine',
  'access_log.c', 'cpu_polls.c', 'cpu_run.c', 'cpu_watch.c',
  'face.c', 'footprint.c', 'frame_log.c', 'machine.c', 'operations.c', 'period_detector.c',
  'recorder.c', 'run.c', 'run_condition.c', 'serialise.c', 'snapshot.c', 'transcript.c',
  'polling/forecast.c', 'polling/port_peek.c',
  'history/checkpoint.c', 'history/history.c', 'history/moment.c', 'history/replay.c',
  'history/waypoints.c',
  include_directories: ['history', 'polling'], dependencies: [render, monitor])
machine = declare_dependency(link_with: machine_lib, include_directories: ['.', 'history', 'polling'],
  dependencies: [render, monitor])
