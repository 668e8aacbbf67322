sources += files('differences.c', 'goal.c', 'grouping.c', 'meter.c', 'prior.c', 'record.c',
  'replicate.c', 'start.c', 'symptoms.c')
loop_sources += files('gibbs.c', 'lockstep.c')
