machine_folders = include_directories('.', 'cpu', 'history', 'polling', 'saving')
machine_lib = static_library('machine',
  'access_log.c', 'face.c', 'footprint.c', 'frame_log.c', 'machine.c', 'operations.c',
  'period_detector.c', 'run.c', 'run_condition.c', 'transcript.c',
  'cpu/cpu_polls.c', 'cpu/cpu_run.c', 'cpu/cpu_watch.c',
  'history/checkpoint.c', 'history/history.c', 'history/moment.c', 'history/replay.c',
  'history/waypoints.c',
  'polling/forecast.c', 'polling/port_peek.c',
  'saving/recorder.c', 'saving/serialise.c', 'saving/snapshot.c',
  include_directories: machine_folders, dependencies: [render, monitor])
machine = declare_dependency(link_with: machine_lib, include_directories: machine_folders,
  dependencies: [render, monitor])
