#include "bench/cli/environment.h"

#include <stdlib.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "support/system.h"

void use_environments_python(void) {
    char program[PATH_MAX];
    if (mb_setting("MODEBENCH_PYTHON", NULL) || !realpath(mb_program_path(), program))
        return;
    mb_path bin = mb_path_folder(program), python = mb_path_format("%s/python3", bin.text);
    /* In /usr/bin the Python beside it is no likelier to be the user's than that of PATH. */
    bool in_environment = access(mb_path_format("%s/../pyvenv.cfg", bin.text).text, F_OK) == 0 ||
                          access(mb_path_format("%s/../conda-meta", bin.text).text, F_OK) == 0;
    if (in_environment && access(python.text, X_OK) == 0)
        setenv("MODEBENCH_PYTHON", python.text, 1);
}
