sources += files('basins.c', 'cloud.c', 'directions.c', 'modes.c', 'outline.c', 'patch.c',
  'peaks.c', 'strays.c', 'valley.c')
