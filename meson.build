project('modebench', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'optimization=2', 'debug=false'])

cc = meson.get_compiler('c')
python = find_program('python3')
embed = [python, files('scripts/embed.py')]

# Results must not depend on the vector path, so the compiler may not fuse a multiply and an add.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno', language: 'c')
add_project_arguments(cc.get_supported_arguments(
  '-Wshadow', '-Wstrict-prototypes', '-Wvla', '-Wformat-security', '-Wno-missing-field-initializers',
  '-fno-tree-loop-distribute-patterns', # points are too short for memcpy to pay
), language: 'c')

includes = include_directories('.', 'include')
libm = cc.find_library('m', required: false)
# A wheel holds the libraries that it needs, where they come as archives.
wheel = get_option('wheel')
static_gsl = wheel or get_option('static_gsl')
gsl = dependency('gsl', version: '>=2.6', static: static_gsl)
xxhash = dependency('libxxhash', version: '>=0.8', static: wheel)
dependencies = [libm, dependency('threads'), gsl, xxhash, dependency('dl'),
  cc.find_library('rt', required: false)] # timers, before glibc 2.34

# Each folder adds to these.
sources = []
vector_sources = [] # compiled once for each vector path
loop_sources = [] # the samplers and the innermost loop, which are optimised together

# A library's copy of GSL stays private, or another one in the process could take its calls.
private = []
if static_gsl
  private = cc.get_supported_link_arguments('-Wl,--exclude-libs,libgsl.a:libgslcblas.a:libxxhash.a')
  sources += files('numerics/gsl_faults.c')
endif

subdir('include')
subdir('support')
subdir('numerics')
subdir('kernels')
subdir('targets')
subdir('harness')
subdir('reports')
subdir('bench')

common = {
  'include_directories': includes,
  'implicit_include_directories': false,
  'dependencies': dependencies,
  'gnu_symbol_visibility': 'hidden',
}
built_in = ['-DMB_BUILT_IN', '-DMB_VERSION="@0@"'.format(meson.project_version())]

# Link-time optimisation puts each sampler inside its copy of the loop of harness/chain/lockstep.c.
# GCC does that once, into an ordinary object, so that no program has to again. Other builds make
# the same calls, uninlined.
linked_once = (cc.get_id() == 'gcc' and host_machine.system() == 'linux'
  and get_option('b_sanitize') == 'none' and not get_option('b_lto'))
loop = static_library('loop', loop_sources, kwargs: common,
  c_args: built_in + ['-include', 'kernels/parts/named_steps.h'] + (linked_once ? ['-flto'] : []))
parts = []
if linked_once
  sources += custom_target(input: loop.extract_all_objects(recursive: false), output: 'loop.o',
    command: [cc.cmd_array(), '-r', '-nostdlib', '-flto', '-flto-partition=one',
      '-flinker-output=nolto-rel', '-o', '@OUTPUT@', '@INPUT@'])
else
  parts += loop
endif

foreach path, flags : vector_paths
  parts += static_library(path, vector_sources, c_args: built_in + flags + interleaved,
    kwargs: common)
endforeach

# The command and the tests use the library's insides; other programs get the public symbols.
core = static_library('core', sources, c_args: built_in, link_whole: parts, kwargs: common)

subdir('bench/cli')
modebench = executable('modebench', cli_main, link_with: [cli, core], install: true, kwargs: common)

if wheel or get_option('python')
  subdir('python')
endif
if wheel
  subdir_done()
endif

library = shared_library('modebench', link_whole: core, version: meson.project_version(),
  soversion: 0, link_args: private, install: true, kwargs: common)
alias_target('library', library)
install_headers(headers, subdir: 'modebench')
import('pkgconfig').generate(name: 'modebench', libraries: ['-L${libdir}', '-lmodebench'],
  description: 'Compare MCMC samplers on multimodal targets at equal cost')

if not get_option('tests').disabled()
  subdir('bench/speed')
  subdir('tests')
  subdir('tests/fuzz')
endif
