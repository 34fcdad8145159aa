subdir('presets')
presets_c = custom_target('presets', input: preset_files, output: 'preset_files.c',
                          command: [embed, 'preset_files', '@OUTPUT@', '@INPUT@'])

zlib = dependency('zlib')
protocol_lib = static_library('protocol',
  'archive.c', 'bytes.c', 'fault.c', 'ops.c', 'ports.c', 'wire.c',
  'presets.c', presets_c,
  'script.c', 'script_lexer.c', 'script_nearest.c', 'script_operands.c', 'script_output.c',
  'script_statements.c', 'script_text.c',
  dependencies: zlib)
protocol = declare_dependency(link_with: protocol_lib, include_directories: '.', dependencies: zlib)

# Apart, so that only those who sign or verify need OpenSSL.
libcrypto = dependency('libcrypto')
tokens_lib = static_library('tokens', 'token.c', 'withdrawn.c', 'words.c',
                            dependencies: [protocol, libcrypto])
tokens = declare_dependency(link_with: tokens_lib, dependencies: [protocol, libcrypto])
