rasterctl_watch_needs = [rasterctl_base, client_channel, judge]
rasterctl_watch = declare_dependency(
  link_with: static_library('rasterctl_watch',
    'connection.c', 'grid.c', 'key_reader.c', 'terminal.c', 'view.c', 'watch.c', 'watched_picture.c',
    c_args: rasterctl_args, dependencies: rasterctl_watch_needs),
  dependencies: rasterctl_watch_needs)
