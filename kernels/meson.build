# A name here is a file NAME.c that defines MB_KERNEL(NAME).
kernels = [
  'metropolis',
  'ram',
  'pt',
  'tt',
  'ee',
  'independence',
  'am',
  'de',
  'stretch',
  'nrpt',
  'smc',
  'mala',
  'nuts',
  'rahmc',
  'auto',
  'exact',
]

foreach name : kernels
  loop_sources += files(name + '.c')
endforeach
subdir('parts')
subdir('auto')
subdir('groups')
subdir('adapters')
