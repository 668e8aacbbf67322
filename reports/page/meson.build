sources += files('html.c', 'page.c', 'page_data.c', 'plots.c', 'posterior_plots.c')

# The scripts run as one module, in this order. Under Node.js, files.cjs takes main.js's place.
page_files = files(
  'style.css', 'guide.html',
  'looks.js', 'layout.js', 'scores.js', 'draws.js', 'contours.js', 'posterior.js', 'figures.js',
  'main.js', 'files.cjs',
  'charts/corner.json', 'charts/marginal.json', 'charts/overview.json', 'charts/ranks.json',
  'charts/curves.json', 'charts/frequencies.json', 'charts/histogram.json',
  'charts/key.json', 'charts/ratios.json', 'charts/scatter.json', 'charts/theme.json',
  'charts/trace.json',
)
sources += custom_target(input: page_files, output: 'embedded_page.c',
  command: [embed, '@OUTPUT@', 'mb_page_files', '@INPUT@'])

provide = [python, files('../../scripts/page_libraries.py')]
lock = files('package-lock.json')
vendor = meson.current_build_dir() / 'vendor'
meson.add_dist_script(provide, 'dist', lock, vendor)

page_libraries = []
if get_option('figures').allowed()
  provided = run_command(provide, 'build', lock, vendor, check: false)
  if provided.returncode() == 0
    foreach name : ['vega.min.js', 'vega-lite.min.js', 'vega-embed.min.js', 'licences.txt']
      page_libraries += vendor / name
    endforeach
  elif get_option('figures').enabled()
    error('No libraries for the figures: ' + provided.stderr().strip())
  else
    warning('report.html will have tables but no figures: ' + provided.stderr().strip())
  endif
endif
sources += custom_target(output: 'embedded_libraries.c', depend_files: lock,
  command: [embed, '@OUTPUT@', 'mb_page_libraries', page_libraries])
