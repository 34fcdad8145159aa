project('rasterd', 'c',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release', 'b_lto=true'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  '-DRASTERD_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
                             '-Wformat=2', '-Wundef'),
  language: 'c')

add_project_link_arguments(cc.get_supported_link_arguments('-flto-partition=one'), language: 'c')

# Where the objects hold machine code too, as in `./run test`, what we do not ship is linked from
# that. Link-time optimisation would compile the same libraries again for each such program.
no_lto = '-ffat-lto-objects' in get_option('c_args') ? ['-fno-lto'] : []
quick_link = declare_dependency(compile_args: no_lto, link_args: no_lto)

embed = find_program('tools/embed.py')

# Each folder is a target that sees only the headers of the targets it names,
# so an include in the wrong direction fails the build.
subdir('protocol')
subdir('web')
subdir('daemon')
subdir('clients')
subdir('tools/generate')
subdir('deploy')
subdir('docs/man')
subdir('tests')
