sources += files(
  'arena.c', 'cells.c', 'error.c', 'files.c', 'json_read.c', 'json_write.c', 'text.c',
)
