sources += files(
  'clouds.c', 'diagnostics.c', 'disagreement.c', 'efficiency.c', 'evidence.c', 'fastest.c',
  'found_modes.c', 'honesty.c', 'parameters.c', 'posterior.c', 'published.c', 'ranking.c',
  'section.c', 'statistic.c', 'summary.c', 'telling.c', 'validate.c', 'verdict.c', 'warnings.c',
)
