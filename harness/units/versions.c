#include "harness/units/versions.h"

#include "targets/lens/model.h"

/* Raise a kernel's number with any change to its results; tests/kernels/test_versions.py tells. */
static const struct {
    const char *name;
    int version;
} kernels[] = {{"metropolis", 1}, {"ram", 1},          {"pt", 1},   {"tt", 1},
               {"ee", 1},         {"independence", 1}, {"am", 1},   {"de", 1},
               {"stretch", 1},    {"nrpt", 1},         {"smc", 1},  {"auto", 3},
               {"exact", 1},      {"mala", 1},         {"nuts", 1}, {"rahmc", 1}};

int mb_kernel_version(const mb_kernel *kernel) {
    for (size_t i = 0; i < sizeof kernels / sizeof *kernels; i++)
        if (strcmp(kernels[i].name, kernel->unit.name) == 0)
            return kernels[i].version;
    return 1;
}

int mb_target_version(const mb_target *target, const void *state) {
    return target->create == mb_lens_create ? ((const mb_lens *)state)->version : 1;
}
