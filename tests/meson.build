criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

add_test_setup('default', exclude_suites: 'long', is_default: true)
add_test_setup('everything')

test_common = common + {'dependencies': dependencies + criterion}
helpers = static_library('helpers', 'helpers.c', 'broken_kernels.c', kwargs: test_common)

# A name is a file test_NAME.c.
c_tests = {
  'contract': 'quick',
  'gibbs': 'quick',
  'light_curves': 'quick',
  'mixtures': 'quick',
  'numerics': 'quick',
  'parsers': 'quick',
  'reference': 'long',
}
foreach name, suite : c_tests
  program = executable('test_' + name, 'test_@0@.c'.format(name), link_with: [helpers, core],
    kwargs: test_common)
  test(name, program, args: ['--jobs', '1'], suite: suite, timeout: suite == 'long' ? 7200 : 300,
    workdir: meson.project_source_root())
endforeach

# The vector functions are tested as each path compiles them.
foreach path, flags : vector_paths
  program = executable('test_series_' + path, 'test_series.c', c_args: flags, link_with: core,
    kwargs: test_common)
  test('series-' + path, program, suite: 'quick')
endforeach

# Each built-in kernel again, as the plug-in that its file would be outside this project.
kernel_plugins = []
foreach name : kernels
  kernel_plugins += shared_module('kernel_' + name, meson.project_source_root() / 'kernels' / name + '.c',
    name_prefix: '', link_with: core, kwargs: common)
endforeach

# The command as a build without npm makes it: this empty table takes the place of the core's.
without_figures = executable('modebench-without-figures', cli_main, link_with: [cli, core],
  kwargs: common, sources: custom_target(output: 'no_libraries.c', command: [embed, '@OUTPUT@', 'mb_page_libraries']))

# A name is a file test_NAME.py, which drives the command. Debian's packages serve this Python.
python_tests = {
  'real_problems': 'quick',
  'auto': 'quick',
  'bad_input': 'quick',
  'budget': 'quick',
  'check': 'quick',
  'command': 'quick',
  'faults': 'quick',
  'page': 'quick',
  'field_kernels': 'quick',
  'goals': 'long',
  'plugins': 'quick',
  'python': 'quick',
  'python_exceptions': 'quick',
  'tutorials': 'quick',
  'repeatability': 'quick',
  'sample': 'quick',
  'schemas': 'quick',
  'report': 'quick',
  'resume': 'quick',
  'cluster': 'quick',
  'verdicts': 'quick',
  'standard_targets': 'quick',
}
system_python = find_program('/usr/bin/python3', 'python3')
foreach name, suite : python_tests
  test(name, system_python, suite: suite, timeout: suite == 'long' ? 7200 : 300,
    depends: [modebench, without_figures, library, kernel_plugins],
    args: ['-B', '-m', 'pytest', '-q', '-rs', '-p', 'no:cacheprovider', files('test_@0@.py'.format(name))],
    env: {'MODEBENCH_BUILD': meson.project_build_root()})
endforeach
