sources += files(
  'bootstrap.c', 'cpu.c', 'diagnostics.c', 'generator.c', 'line.c', 'linear.c',
  'mixture.c', 'mixture_grid.c', 'mixture_regions.c', 'order.c', 'pareto.c', 'student.c', 'student_fit.c',
  'student_flare.c', 'student_growth.c', 'wasserstein.c',
)
vector_sources += files('generator_lanes.c', 'linear_lanes.c', 'mixture_gradient_lanes.c',
  'mixture_lanes.c',
  'student_lanes.c')
subdir('modes')
