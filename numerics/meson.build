sources += files(
  'bootstrap.c', 'cpu.c', 'diagnostics.c', 'elementary.c', 'generator.c', 'line.c', 'linear.c',
  'mixture.c', 'mixture_grid.c', 'mixture_regions.c', 'monotone_cubic.c', 'order.c', 'orthogonal.c',
  'pareto.c', 'student.c', 'student_fit.c',
  'student_flare.c', 'student_growth.c', 'wasserstein.c',
)
vector_sources += files('generator_lanes.c', 'linear_lanes.c', 'mixture_gradient_lanes.c',
  'mixture_lanes.c',
  'student_lanes.c')
subdir('modes')

# Vector maths is long chains of steps. These make GCC interleave them.
interleaved = cc.get_id() == 'gcc' ? ['-fschedule-insns', '-fsched-pressure'] : []
vector_paths = {'scalar': []}
if host_machine.cpu_family() == 'x86_64'
  vector_paths += {
    'avx2': ['-DMB_PATH_AVX2', '-mavx2', '-mfma'],
    'avx512': ['-DMB_PATH_AVX512', '-mavx512f', '-mavx512dq', '-mfma'],
  }
elif host_machine.cpu_family() == 'aarch64'
  vector_paths += {'neon': ['-DMB_PATH_NEON']}
endif
