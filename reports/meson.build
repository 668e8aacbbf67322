sources += files(
  'diagnostics.c', 'disagreement.c', 'draws.c', 'published.c', 'report.c', 'summary.c', 'table.c',
  'tables.c', 'terminal.c',
)
schemas = files('suite.schema.json', 'summary.schema.json')
