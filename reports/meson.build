sources += files(
  'baseline.c', 'csv.c', 'diagnostics.c', 'disagreement.c', 'draws.c', 'efficiency.c', 'markup.c',
  'page.c', 'plots.c', 'published.c', 'ranking.c', 'report.c', 'section.c', 'summary.c',
  'table.c', 'tables.c', 'terminal.c', 'validate.c', 'verdict.c', 'verdict_tables.c',
)
sources += custom_target(input: ['summary.schema.json', 'plots.schema.json', 'outline.schema.json'],
  output: 'embedded_schemas.c', command: [embed, '@OUTPUT@', 'mb_schema_files', '@INPUT@'])
subdir('page')
