sources += files(
  'light_curve_columns.c', 'light_curve_headings.c', 'light_curve_layout.c',
  'light_curve_times.c', 'light_curves.c', 'light_curves_simulated.c',
  'model.c', 'order.c',
)
vector_sources += files('exact_step.c')
