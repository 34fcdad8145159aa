net_lib = static_library('net',
  'address.c', 'connection.c', 'course_runner.c', 'dispatcher.c', 'keyring.c', 'stop.c', 'tcp.c',
  'tcp_socket.c', 'websocket.c', 'websocket_library.c',
  c_args: '-D_GNU_SOURCE', # for POLLRDHUP and TCP_NOTSENT_LOWAT
  dependencies: [service, store, process, tokens, dependency('libwebsockets')])
net = declare_dependency(link_with: net_lib, include_directories: '.',
  dependencies: [service, store, process, tokens, dependency('libwebsockets')])

subdir('http')
