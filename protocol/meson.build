protocol_lib = static_library('protocol', 'bytes.c', 'fault.c', 'ops.c', 'ports.c', 'wire.c')
protocol = declare_dependency(link_with: protocol_lib, include_directories: '.')
