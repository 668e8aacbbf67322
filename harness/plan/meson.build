sources += files(
  'arithmetic.c', 'budget.c', 'experiments.c', 'find_suite.c', 'gibbs.c', 'identity.c', 'kernels.c', 'model.c', 'parameters.c',
  'plan.c', 'planner.c', 'samplers.c', 'units.c', 'published.c', 'start.c', 'suite.c', 'truth.c', 'verdict.c',
)
