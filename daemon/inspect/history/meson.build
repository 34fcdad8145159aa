history_search_lib = static_library('history_search',
  'bisection.c', 'blame.c', 'cause.c', 'change_scan.c', 'marks.c', 'moment_query.c',
  'moment_search.c', 'subject.c',
  dependencies: [views, findings])
history_search = declare_dependency(link_with: history_search_lib, include_directories: '.',
  dependencies: [views, findings])
