store_lib = static_library('store',
  'board_rows.c', 'database.c', 'rebuild.c', 'record_rows.c', 'reserve.c', 'salvage.c', 'sql.c',
  'storage.c',
  c_args: '-D_GNU_SOURCE',
  dependencies: [service, course, process, dependency('sqlite3')])
store = declare_dependency(link_with: store_lib, include_directories: '.',
  dependencies: [service, course, process, dependency('sqlite3')])
