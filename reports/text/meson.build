sources += files(
  'baseline.c', 'bayes_factors.c', 'brief.c', 'chain_files.c', 'csv.c', 'evidence_tables.c',
  'figure_tables.c', 'markup.c', 'mode_tables.c', 'stan_names.c', 'table.c', 'tables.c',
  'terminal.c', 'verdict_tables.c',
)
