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
  'auto',
  'exact',
]

foreach name : kernels
  sources += files(name + '.c')
endforeach
sources += files(
  'annealer.c', 'climber.c', 'ensemble.c', 'jump.c', 'ladder.c', 'marginals.c', 'mover.c',
  'peaks.c', 'pilot.c', 'reference.c', 'refiner.c', 'rings.c',
)
