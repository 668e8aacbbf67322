criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

add_test_setup('default', exclude_suites: ['long', 'peers'], is_default: true)
add_test_setup('everything')

fs = import('fs')
test_common = common + {'dependencies': dependencies + criterion}
helpers = static_library('helpers', 'common/helpers.c', 'common/broken_kernels.c',
  kwargs: test_common)

# Each file, with its suite. The folders mirror those of the project.
c_tests = {
  'harness/test_gibbs.c': 'quick',
  'kernels/test_contract.c': 'quick',
  'kernels/test_reference.c': 'long',
  'numerics/test_modes.c': 'quick',
  'numerics/test_numerics.c': 'quick',
  'numerics/test_student.c': 'quick',
  'support/test_machine.c': 'quick',
  'support/test_parsers.c': 'quick',
  'targets/test_data_tables.c': 'quick',
  'targets/test_light_curves.c': 'quick',
  'targets/test_mixtures.c': 'quick',
  'targets/test_prior_parser.c': 'quick',
}
foreach file, suite : c_tests
  name = fs.stem(file).substring(5)
  program = executable('test_' + name, file, link_with: [helpers, core],
    kwargs: test_common)
  test(name, program, args: ['--jobs', '1'], suite: suite, timeout: suite == 'long' ? 7200 : 300,
    workdir: meson.project_source_root())
endforeach

# The vector functions are tested as each path compiles them.
foreach path, flags : vector_paths
  program = executable('test_series_' + path, 'numerics/test_series.c', c_args: flags, link_with: core,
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

# These drive the command. Debian's packages serve this Python.
python_tests = {
  'bench/test_cluster.py': 'quick',
  'bench/test_command.py': 'quick',
  'bench/test_messages.py': 'quick',
  'compatibility/test_releases.py': 'quick',
  'docs/test_rooms.py': 'quick',
  'docs/test_tutorials.py': 'quick',
  'harness/test_bad_input.py': 'quick',
  'harness/test_budget.py': 'quick',
  'harness/test_check.py': 'quick',
  'harness/test_data.py': 'quick',
  'harness/test_ess.py': 'quick',
  'harness/test_gradients.py': 'quick',
  'harness/test_guest.py': 'quick',
  'harness/test_plugins.py': 'quick',
  'harness/test_priors.py': 'quick',
  'harness/test_real_models.py': 'quick',
  'harness/test_repeatability.py': 'quick',
  'harness/test_resume.py': 'quick',
  'harness/test_samplers.py': 'quick',
  'harness/test_stan.py': 'quick',
  'harness/test_weighted.py': 'quick',
  'harness/test_workers.py': 'quick',
  'kernels/test_auto.py': 'quick',
  'kernels/test_auto_on_paper.py': 'long',
  'kernels/test_contract_at_length.py': 'long',
  'kernels/test_faults.py': 'quick',
  'kernels/test_field_kernels.py': 'quick',
  'kernels/test_hamiltonian.py': 'quick',
  'kernels/test_planted_faults.py': 'quick',
  'kernels/test_versions.py': 'quick',
  'python/test_notebook.py': 'quick',
  'python/test_python.py': 'quick',
  'python/test_python_exceptions.py': 'quick',
  'python/test_python_gradients.py': 'quick',
  'python/test_python_models.py': 'quick',
  'python/test_python_priors.py': 'quick',
  'python/test_python_samplers.py': 'quick',
  'reports/test_figure_files.py': 'quick',
  'reports/test_page.py': 'quick',
  'reports/test_posterior.py': 'quick',
  'reports/test_posterior_at_length.py': 'long',
  'reports/test_readers.py': 'quick',
  'reports/test_report.py': 'quick',
  'reports/test_sample.py': 'quick',
  'reports/test_schemas.py': 'quick',
  'reports/test_terminal.py': 'quick',
  'reports/test_verdicts.py': 'quick',
  'targets/test_curve_forms.py': 'quick',
  'targets/test_real_posteriors.py': 'quick',
  'targets/test_real_problems.py': 'quick',
  'targets/test_standard_targets.py': 'quick',
}
system_python = find_program('/usr/bin/python3', 'python3')
pytest = ['-B', '-m', 'pytest', '-q', '-rs', '-p', 'no:cacheprovider']
foreach file, suite : python_tests
  test(fs.stem(file).substring(5), system_python, suite: suite, timeout: suite == 'long' ? 7200 : 300,
    depends: [modebench, without_figures, library, kernel_plugins],
    args: pytest + ['-m', 'not peers and not long', files(file)],
    env: {'MODEBENCH_BUILD': meson.project_build_root()})
endforeach

foreach file : ['kernels/test_auto.py', 'targets/test_real_posteriors.py']
  test(fs.stem(file).substring(5) + '-at-length', system_python, suite: 'long', timeout: 7200,
    depends: modebench, args: pytest + ['-m', 'long', files(file)],
    env: {'MODEBENCH_BUILD': meson.project_build_root()})
endforeach

# scripts/peers provides what these need.
foreach file : ['harness/test_stan.py', 'kernels/test_adapters.py', 'python/test_notebook.py',
                'python/test_programs.py', 'reports/test_readers.py']
  test(fs.stem(file).substring(5) + '-with-peers', system_python, suite: 'peers', timeout: 1800,
    depends: [modebench, library], args: pytest + ['-m', 'peers', files(file)],
    env: {'MODEBENCH_BUILD': meson.project_build_root()})
endforeach
