# Debian 12 has llhttp only as sources, in node-llhttp. They are not ours to keep free of warnings.
llhttp = dependency('libllhttp', method: 'pkg-config', required: false)
if not llhttp.found()
  llhttp_sources = '/usr/share/llhttp'
  if not import('fs').is_file(llhttp_sources / 'llhttp.c')
    error('llhttp is missing: install libllhttp-dev, or node-llhttp on Debian 12.')
  endif
  llhttp_headers = include_directories('/usr/share/include/llhttp', is_system: true)
  llhttp = declare_dependency(
    include_directories: llhttp_headers,
    link_with: static_library('llhttp',
      llhttp_sources / 'api.c', llhttp_sources / 'http.c', llhttp_sources / 'llhttp.c',
      c_args: '-w', include_directories: llhttp_headers, implicit_include_directories: false))
endif

# Apart from the sockets, so that it can be fuzzed.
http_parser = declare_dependency(
  link_with: static_library('http_parser', 'http_request.c', 'http_parser.c',
                            dependencies: [protocol, llhttp]),
  include_directories: '.',
  dependencies: protocol)

http_lib = static_library('http',
  'course_routes.c', 'error_page.c', 'exchange.c', 'http.c', 'metrics.c', 'origins.c',
  'response.c', 'router.c', 'routes.c',
  c_args: '-D_GNU_SOURCE',
  dependencies: [net, web, http_parser])
http = declare_dependency(link_with: http_lib, include_directories: '.',
  dependencies: [net, web, http_parser])
