sources += files(
  'published.c', 'summary.c', 'table.c', 'tables.c', 'terminal.c',
)
schemas = files('suite.schema.json', 'summary.schema.json')
