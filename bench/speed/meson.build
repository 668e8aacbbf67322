speed = executable('speed', 'itself.c', 'main.c', 'measure.c', 'models.c', 'modes.c', 'others.c', 'threads.c',
  'plain.c', 'plain_densities.c', 'plain_lens.c', link_with: core, build_by_default: true, kwargs: common)

foreach name : ['peers', 'loops', 'lens', 'rv', 'workers', 'kernels', 'paths', 'threads', 'growth',
                'recording', 'modes', 'memory']
  benchmark(name, speed, args: name, timeout: 1200, verbose: true)
endforeach

benchmark('scaling', executable('scaling', 'scaling.c', link_with: core, kwargs: common),
  timeout: 1200, verbose: true)
