cli_sources = files('arguments.c', 'density.c', 'list.c', 'main.c', 'progress.c', 'run.c')
