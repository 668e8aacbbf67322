criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

add_test_setup('default', exclude_suites: ['slow', 'statistical', 'long', 'peers', 'long-peers'],
  is_default: true)
add_test_setup('everything')

fs = import('fs')
test_common = common + {'dependencies': dependencies + criterion}
helpers = static_library('helpers', 'common/helpers.c', 'common/broken_kernels.c',
  kwargs: test_common)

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

# Debian's packages serve this Python.
system_python = find_program('/usr/bin/python3', 'python3')
pytest = ['-B', '-m', 'pytest', '-q', '-rs', '-p', 'no:cacheprovider']
timeouts = {'quick': 300, 'slow': 600, 'statistical': 600, 'peers': 1800}
programs = {}
foreach line : run_command(python, files('list_tests.py'), check: true).stdout().strip().split('\n')
  fields = line.split(':')
  file = fields[0]
  suite = fields[1]
  fs.read(file) # so that an edit of its marks lists the tests again
  name = fs.stem(file).substring(5)
  title = suite == 'quick' ? name : name + '-' + suite
  how = {'suite': suite, 'priority': fields[2].to_int(), 'timeout': timeouts.get(suite, 7200)}
  if file.endswith('.py')
    test(title, system_python, args: pytest + ['-m', fields[3], files(file)], kwargs: how,
      depends: [modebench, without_figures, library, kernel_plugins],
      env: {'MODEBENCH_BUILD': meson.project_build_root()})
  elif name != 'series'
    if name not in programs
      programs += {name: executable('test_' + name, file, link_with: [helpers, core], kwargs: test_common)}
    endif
    test(title, programs[name], args: ['--jobs', '1', '--filter', fields[3]], kwargs: how,
      workdir: meson.project_source_root())
  endif
endforeach
