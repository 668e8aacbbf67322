# A name here is a file NAME.c that defines MB_TARGET(NAME).
targets = [
  'kou_a',
  'kou_b',
  'cube',
  'mixture',
]

foreach name : targets
  vector_sources += files(name + '.c')
endforeach
sources += files('kou_layout.c', 'mixture_file.c', 'mixture_model.c')
