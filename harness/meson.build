units = configure_file(input: 'units.h.in', output: 'units.h', configuration: {
  'KERNELS': 'X(' + ') X('.join(kernels) + ')',
  'TARGETS': 'X(' + ') X('.join(targets) + ')',
})

sources += files(
  'compile.c', 'costly.c', 'crew.c', 'curve.c', 'dispatch.c', 'evaluate.c', 'gibbs.c', 'group.c',
  'identity.c', 'instance.c', 'lane.c', 'ledger.c', 'options.c', 'outline.c', 'plain_target.c',
  'plan.c', 'plan_budget.c', 'plan_gibbs.c', 'plan_kernel.c', 'plan_published.c', 'plan_target.c',
  'plan_verdict.c', 'planner.c', 'plugin.c', 'queue.c', 'record.c', 'recorder.c', 'registry.c',
  'round.c', 'schedule.c', 'spec.c', 'tape.c', 'variant.c', 'wasserstein.c',
)
