speed = executable('speed', 'main.c', 'measure.c', 'plain.c', 'plain_densities.c', link_with: core,
  build_by_default: true, kwargs: common)

foreach name : ['mixtures', 'lens', 'threads', 'memory']
  benchmark(name, speed, args: name, timeout: 1200, verbose: true)
endforeach

benchmark('scaling', executable('scaling', 'scaling.c', link_with: core, kwargs: common),
  timeout: 1200, verbose: true)
