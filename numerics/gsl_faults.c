/* Only for a build that holds GSL. Debian's archives of it are made for programs,
 * and their two members that name stderr cannot go into a shared object. With these defined, the
 * linker takes neither. They end the process as GSL's own do; callers check first, so that none
 * arises. */
#include <stdio.h>
#include <stdlib.h>

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_errno.h>

void gsl_error(const char *reason, const char *file, int line, int gsl_errno) {
    fprintf(stderr, "modebench: GSL's error %d at %s:%d: %s\n", gsl_errno, file, line, reason);
    abort();
}

void cblas_xerbla(int p, const char *rout, const char *form, ...) {
    (void)form;
    fprintf(stderr, "modebench: argument %d of %s is wrong\n", p, rout);
    abort();
}
