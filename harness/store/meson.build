sources += files(
  'conclude.c', 'extension.c', 'figure_files.c', 'manifest.c', 'merge.c', 'output_files.c', 'record_table.c', 'replay_log.c',
  'run_folder.c', 'shortfall.c',
)
