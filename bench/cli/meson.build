cli_sources = files(
  'arguments.c', 'check.c', 'commands.c', 'density.c', 'environment.c', 'launcher.c', 'list.c',
  'messages.c', 'print.c', 'progress.c', 'recover.c', 'report.c', 'run.c', 'signals.c',
)
mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
cli_sources += files(mpi.found() ? 'cluster.c' : 'no_cluster.c')
cli = static_library('cli', cli_sources,
  kwargs: common + {'dependencies': dependencies + mpi.as_system()})
cli_main = files('main.c')

if wheel
  subdir_done()
endif
manual = executable('manual', 'manual.c', link_with: [cli, core], kwargs: common)
custom_target(output: 'modebench.1', command: [manual, 'man'], capture: true, install: true,
  install_dir: get_option('mandir') / 'man1')
custom_target(output: 'modebench', command: [manual, 'bash'], capture: true, install: true,
  install_dir: get_option('datadir') / 'bash-completion/completions')
