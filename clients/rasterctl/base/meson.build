rasterctl_base_needs = [librasterd, protocol, jansson]
rasterctl_base = declare_dependency(
  link_with: static_library('rasterctl_base',
    'command.c', 'files.c', 'report.c',
    c_args: rasterctl_args, dependencies: rasterctl_base_needs),
  include_directories: '.', dependencies: rasterctl_base_needs)
