interpreter = import('python').find_installation(pure: false)
interpreter.install_sources(
  'modebench/__init__.py', 'modebench/_abi.py', 'modebench/_callbacks.py', 'modebench/_kernel.py',
  'modebench/_metered.py', 'modebench/_result.py', 'modebench/_run.py', 'modebench/_target.py',
  'modebench/_fingerprint.py', 'modebench/_model.py', 'modebench/_numbers.py',
  'modebench/_numpyro.py', 'modebench/_priors.py', 'modebench/_processes.py',
  'modebench/_programs.py', 'modebench/_pymc.py', 'modebench/_worker.py', 'modebench/py.typed',
  'modebench/_arrays.py', 'modebench/_problem.py', 'modebench/_remote_problem.py',
  'modebench/_gradients.py', 'modebench/_sampler.py', 'modebench/_keywords.py',
  'modebench/_arviz.py', 'modebench/_files.py', 'modebench/_plots.py', 'modebench/_progress.py',
  subdir: 'modebench')
if not wheel
  subdir_done()
endif

package = interpreter.get_install_dir() / 'modebench'
shared_module('libmodebench', name_prefix: '', name_suffix: 'so', link_whole: core,
  link_args: private, install: true, install_dir: package, kwargs: common)

interpreter.install_sources('../LICENSE', 'licences/GSL.txt', 'licences/xxHash.txt',
  subdir: 'modebench/licences')
configure_file(input: 'licences/NOTICE.txt.in', output: 'NOTICE.txt',
  configuration: {'GSL': gsl.version(), 'XXHASH': xxhash.version()},
  install_dir: package / 'licences')
if page_libraries.length() > 0
  configure_file(input: vendor / 'licences.txt', output: 'licences.txt', copy: true,
    install_dir: package / 'licences')
endif
