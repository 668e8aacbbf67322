# A name here is a file NAME.c that defines MB_TARGET(NAME).
targets = [
  'kou_a',
  'kou_b',
  'cube',
  'mixture',
  'sensors',
  'lens',
  'eggbox',
  'shells',
  'loggamma',
  'many_well',
  'gmm40',
  'student',
  'labels',
  'unequal',
]

foreach name : targets
  vector_sources += files(name + '.c')
endforeach
sources += files(
  'kou_layout.c', 'lens_model.c', 'light_curve_columns.c', 'light_curve_layout.c',
  'light_curves.c', 'light_curves_simulated.c', 'mixture_file.c', 'mixture_model.c', 'network.c',
  'truth.c',
)
vector_sources += files('lens_step.c')
