suites = files(
  'suites/quick.json',
  'suites/example1.json',
  'suites/example2.json',
)

sources += files('check_kernel.c', 'lopsided.c', 'run.c', 'suites.c')
sources += custom_target(input: suites, output: 'embedded_suites.c',
  command: [embed, '@OUTPUT@', 'mb_suite_files', '@INPUT@'])
