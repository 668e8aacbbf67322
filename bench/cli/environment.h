/* The virtual or conda environment that the command is installed in. */
#ifndef MB_BENCH_CLI_ENVIRONMENT_H
#define MB_BENCH_CLI_ENVIRONMENT_H

/* Makes its Python the workers', active or not, unless MODEBENCH_PYTHON names one. Call it before
 * any thread starts. */
void use_environments_python(void);

#endif
