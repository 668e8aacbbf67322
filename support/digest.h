/* Digests of content, to tell whether it has changed (XXH3, 128 bits). They are no proof against
 * someone who sets out to forge one. */
#ifndef MB_SUPPORT_DIGEST_H
#define MB_SUPPORT_DIGEST_H

#include "support/error.h"

typedef struct mb_digest {
    char text[33]; /* in hexadecimal; start from all zeros */
} mb_digest;

/* The digest of `before` followed by these bytes. */
mb_digest mb_digest_add(mb_digest before, const void *bytes, size_t size);

static inline mb_digest mb_digest_text(mb_digest before, const char *text) {
    return mb_digest_add(before, text, strlen(text));
}

/* Adds a file of any size. */
bool mb_digest_file(mb_digest *digest, const char *path, mb_error *error);

#endif
