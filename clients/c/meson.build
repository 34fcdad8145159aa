# librasterd. Its objects and what it needs of protocol/ and programs/ are linked into one, in which
# only rasterd_* stays global. So the static library, like the shared one, clashes with no name of a
# program's. That takes machine code, which also spares the user our compiler's version of LTO.
# The paths are relative, as assert() records them.
base_sources = files('../../protocol/base/bytes.c', '../../protocol/base/fault.c',
                     '../../protocol/base/utf8.c')
wire_sources = files('../../protocol/wire/ops.c', '../../protocol/wire/poll_message.c',
                     '../../protocol/wire/ports.c', '../../protocol/wire/source_map.c',
                     '../../protocol/wire/wire.c')
shared_parts = []
foreach name, part : {'base_part': [base_sources, base],
                      'wire_part': [wire_sources + programs_sources, wire]}
  shared_parts += static_library(name, part[0], c_args: '-fno-lto', pic: true,
                                 implicit_include_directories: false,
                                 dependencies: part[1].partial_dependency(includes: true))
endforeach
librasterd_needs = [jansson, dependency('openssl', version: '>= 3.0'), dependency('threads')]
channel_sources = files('channel/address.c', 'channel/channel.c', 'channel/timed_socket.c',
                        'channel/tls.c')
client_part = static_library('client_part', channel_sources,
  'at_exit.c', 'bus.c', 'child.c', 'client.c', 'computer.c', 'errors.c', 'exchange.c', 'gather.c',
  'locate.c', 'polling.c', 'requests.c', 'resource.c', 'shadow.c', 'wait.c',
  c_args: ['-D_GNU_SOURCE', '-fno-lto'], pic: true, include_directories: ['channel', 'include'],
  dependencies: [protocol.partial_dependency(includes: true),
                 programs.partial_dependency(includes: true), librasterd_needs])

joined = custom_target('joined', input: [client_part, shared_parts], output: 'joined.o',
                       command: [cc.cmd_array(), '-r', '-nostdlib', '-o', '@OUTPUT@',
                                 '-Wl,--whole-archive', '@INPUT@'])
sealed = custom_target('sealed', input: joined, output: 'rasterd.o',
                       command: [find_program('objcopy'), '--wildcard',
                                 '--keep-global-symbol=rasterd_*', '@INPUT@', '@OUTPUT@'])

librasterd_static = static_library('rasterd', sealed, dependencies: librasterd_needs,
                                   link_language: 'c', install: true)
librasterd_shared = shared_library('rasterd', sealed, dependencies: librasterd_needs,
                                   link_language: 'c', version: meson.project_version(),
                                   install: true)
install_headers('include/rasterd.h', 'include/rasterd_ports.h')
import('pkgconfig').generate(librasterd_shared, description: 'A client of the rasterd daemon',
                             requires_private: ['jansson', 'openssl'])

librasterd = declare_dependency(link_with: librasterd_static, include_directories: 'include')
# For tests.
librasterd_internals = declare_dependency(link_with: client_part,
                                          include_directories: ['.', 'channel'])

# The library's own copies are sealed in, so rasterctl gets these for HTTP and for watching.
client_channel = declare_dependency(
  link_with: static_library('client_channel', channel_sources,
                            c_args: '-D_GNU_SOURCE', dependencies: [wire, librasterd_needs]),
  include_directories: 'channel', dependencies: librasterd_needs)
