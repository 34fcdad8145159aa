subdir('mailbox')
subdir('work')

# Each file calls only those before it.
host_lib = static_library('host',
  'persistence.c', 'host_state.c', 'client_breakpoints.c', 'commands.c', 'turn.c', 'host.c',
  dependencies: host_work)
host = declare_dependency(link_with: host_lib, include_directories: '.', dependencies: host_work)
