# A name here is a file NAME.c that defines MB_KERNEL(NAME).
kernels = [
  'metropolis',
  'ram',
  'pt',
  'tt',
  'ee',
  'independence',
  'exact',
]

foreach name : kernels
  sources += files(name + '.c')
endforeach
sources += files('jump.c', 'ladder.c', 'pilot.c', 'rings.c')
