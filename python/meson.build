interpreter = import('python').find_installation(pure: false)
interpreter.install_sources(
  'modebench/__init__.py', 'modebench/_abi.py', 'modebench/_callbacks.py', 'modebench/_kernel.py',
  'modebench/_metered.py', 'modebench/_result.py', 'modebench/_run.py', 'modebench/_target.py',
  'modebench/_fingerprint.py', 'modebench/py.typed', subdir: 'modebench')
shared_module('libmodebench', name_prefix: '', link_whole: core, install: true,
  install_dir: interpreter.get_install_dir() / 'modebench', kwargs: common)
