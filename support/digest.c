#include "support/digest.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include <xxhash.h>

mb_digest mb_digest_add(mb_digest before, const void *bytes, size_t size) {
    XXH128_hash_t hash =
        XXH3_128bits_withSeed(bytes, size, XXH3_64bits(before.text, strlen(before.text)));
    snprintf(before.text, sizeof before.text, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    return before;
}

bool mb_digest_file(mb_digest *digest, const char *path, mb_error *error) {
    FILE *file = fopen(path, "rbe");
    char block[1 << 16];
    while (file && !feof(file) && !ferror(file)) {
        size_t size = fread(block, 1, sizeof block, file);
        *digest = mb_digest_add(*digest, block, size);
    }
    bool ok = (file && !ferror(file)) || mb_bad_input(error, "%s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    return ok;
}
