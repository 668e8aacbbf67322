sources += files(
  'arena.c', 'cells.c', 'dates.c', 'digest.c', 'error.c', 'files.c', 'journal.c', 'json_check.c', 'json_read.c', 'json_tree.c',
  'json_write.c', 'lines.c', 'locale.c', 'packed.c', 'patience.c', 'patterns.c', 'processors.c', 'rounding.c', 'schema.c', 'team.c',
  'text.c', 'typeset.c', 'warnings.c', 'work_clock.c', 'wrapping.c',
)

linux_calls = host_machine.system() == 'linux' and get_option('system') == 'native'
sources += files('system.c', linux_calls ? 'system_linux.c' : 'system_posix.c')
dependencies += dependency('iconv') # outside the C library on macOS
