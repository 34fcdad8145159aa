# What all kinds of inspection share.
inspect_base_lib = static_library('inspect_base',
  'facts.c', 'names.c', 'place.c', 'query.c',
  dependencies: [machine, script, jansson])
inspect_base = declare_dependency(link_with: inspect_base_lib, include_directories: '.',
  dependencies: [machine, script, jansson])

subdir('views')
subdir('findings')
subdir('trace')
subdir('history')

inspect = declare_dependency(dependencies: [views, findings, trace, history_search])
