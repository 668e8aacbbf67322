sources += files(
  'answer.c', 'climb.c', 'climber.c', 'cover.c', 'differences.c', 'learner.c', 'marginals.c',
  'newton.c', 'peaks.c', 'pool.c', 'probes.c', 'proposal.c', 'rounds.c', 'scouts.c', 'seams.c',
  'search.c', 'secants.c', 'trace.c', 'walkers.c', 'warnings.c',
)
