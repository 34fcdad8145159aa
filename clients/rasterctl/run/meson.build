rasterctl_run_needs = [rasterctl_base, rasterctl_import, judge, dependency('libutf8proc')]
rasterctl_run = declare_dependency(
  link_with: static_library('rasterctl_run',
    'diagnosis.c', 'expect.c', 'failure_files.c', 'golden.c', 'golden_names.c',
    'own_statements.c', 'plan.c', 'run.c',
    c_args: rasterctl_args, dependencies: rasterctl_run_needs),
  include_directories: '.', dependencies: rasterctl_run_needs)
