#include "harness/units/versions.h"

typedef struct numbered {
    const char *name;
    int version;
} numbered;

/* Raise a kernel's number with any change to its results; tests/kernels/test_versions.py tells. */
static const numbered kernels[] = {
    {"metropolis", 1}, {"ram", 1},  {"pt", 1},      {"tt", 1},   {"ee", 1},  {"independence", 1},
    {"am", 1},         {"de", 1},   {"stretch", 1}, {"nrpt", 1}, {"smc", 1}, {"auto", 3},
    {"exact", 1},      {"mala", 1}, {"nuts", 1},    {"rahmc", 1}};

/* Likewise for targets. One that is not here has version 1. */
static const numbered targets[] = {{.name = "eggbox", .version = 2},
                                   {.name = "galaxies", .version = 2},
                                   {.name = "lens", .version = 3}};

static int version_in(const numbered *table, size_t count, const mb_unit *unit) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(table[i].name, unit->name) == 0)
            return table[i].version;
    return 1;
}

int mb_kernel_version(const mb_kernel *kernel) {
    return version_in(kernels, sizeof kernels / sizeof *kernels, &kernel->unit);
}

int mb_target_version(const mb_target *target) {
    return version_in(targets, sizeof targets / sizeof *targets, &target->unit);
}
