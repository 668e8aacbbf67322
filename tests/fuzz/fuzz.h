/* What the libFuzzer targets share. scripts/fuzz builds and runs them. */
#ifndef MB_TESTS_FUZZ_H
#define MB_TESTS_FUZZ_H

#include <stdlib.h>

#include "support/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The input as a file's reader would get it; or NULL. */
static inline char *decoded(const uint8_t *data, size_t size, mb_legacy_bytes legacy) {
    mb_error error;
    return mb_decode_text((const char *)data, size, legacy, "input", &error);
}

/* Input that could name a file outside the working folder, which is empty. */
static inline bool may_leave_folder(const char *text) {
    return strchr(text, '/') || strcasestr(text, "\\u002f");
}

/* Every refusal must be of bad input, and say why. */
static inline void require_cause(bool ok, const mb_error *error) {
    if (!ok && (error->status != MB_BAD_INPUT || !*error->message))
        abort();
}

#endif
