librasterd_lib = static_library('rasterd', 'address.c', 'child.c', 'client.c', 'link.c', 'locate.c',
                                c_args: '-D_GNU_SOURCE',
                                include_directories: 'include', dependencies: protocol)
librasterd = declare_dependency(link_with: librasterd_lib, include_directories: 'include')
librasterd_internals = declare_dependency(link_with: librasterd_lib, include_directories: '.') # for tests
