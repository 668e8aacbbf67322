/* The versions of built-in units' results. They are part of an entry's identity, so a resumed run
 * never sets new replicates beside stored ones that another version made. */
#ifndef MB_HARNESS_UNITS_VERSIONS_H
#define MB_HARNESS_UNITS_VERSIONS_H

#include "harness/units/registry.h"

int mb_kernel_version(const mb_kernel *kernel);
int mb_target_version(const mb_target *target);

#endif
