librasterd_lib = static_library('rasterd', 'address.c', 'client.c', 'link.c',
                                include_directories: 'include', dependencies: protocol)
librasterd = declare_dependency(link_with: librasterd_lib, include_directories: 'include')
librasterd_internals = declare_dependency(link_with: librasterd_lib, include_directories: '.') # for tests
