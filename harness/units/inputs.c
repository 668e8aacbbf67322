#include "harness/units/inputs.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "support/embedded.h"
#include "support/limits.h"
#include "support/system.h"

/* Cuts the next name off a make rule, undoing its escapes. */
static char *next_name(char **rest) {
    char *in = *rest;
    while (*in == ' ' || *in == '\n' || (in[0] == '\\' && in[1] == '\n'))
        in++;
    char *name = in, *out = in;
    for (; *in && *in != ' ' && *in != '\n'; *out++ = *in++)
        if ((in[0] == '\\' && (in[1] == ' ' || in[1] == '#')) || (in[0] == '$' && in[1] == '$'))
            in++;
    *rest = in + (*in != '\0');
    *out = '\0';
    return *name ? name : NULL;
}

/* The files of abi_1/. */
extern const mb_embedded mb_frozen_headers[];

/* What stands for one of modebench's own headers; or NULL. */
static const char *frozen_text(const char *name, const char *headers) {
    size_t length = strlen(headers);
    return strncmp(name, headers, length) == 0
               ? mb_embedded_text(mb_frozen_headers,
                                  mb_path_format("%s.txt", strrchr(name, '/') + 1).text)
               : NULL;
}

bool mb_digest_rule(const char *rule_file, const char *headers, mb_digest *digest) {
    mb_error ignored;
    size_t size;
    char *rule = mb_read_bytes(rule_file, MB_MAX_FILE_BYTES, &size, &ignored), *rest = rule;
    bool ok = rule && next_name(&rest) && next_name(&rest);
    for (const char *name; ok && (name = next_name(&rest));)
        if (frozen_text(name, headers))
            *digest = mb_digest_text(*digest, frozen_text(name, headers));
        else
            ok = mb_digest_file(digest, name, &ignored);
    free(rule);
    return ok;
}

static void list_if_file(FILE *list, const char *name) {
    struct stat status;
    if (stat(name, &status) == 0 && S_ISREG(status.st_mode))
        fprintf(list, "%s\n", name);
}

/* The value of a flag such as -L, which is the rest of its word or else the next; or NULL. */
static const char *value_of(char *const *word, const char *flag) {
    return strncmp(*word, flag, 2) != 0 ? NULL : (*word)[2] ? *word + 2 : word[1];
}

/* A shared library is not part of the object, but an archive is. */
static void list_archive(FILE *list, const char *folder, const char *library) {
    list_if_file(list, mb_path_format(*library == ':' ? "%s/%s" : "%s/lib%s.a", folder,
                                      library + (*library == ':'))
                           .text);
}

static void list_archives(FILE *list, char *const *words, const char *library) {
    for (; *words; words++)
        if (value_of(words, "-L"))
            list_archive(list, value_of(words, "-L"), library);
    mb_path folders = mb_path_format("%s", mb_setting("LIBRARY_PATH", ""));
    for (char *rest = folders.text; rest && *rest;)
        list_archive(list, strsep(&rest, ":"), library);
}

void mb_list_named_files(FILE *list, char *const *words) {
    for (char *const *word = words; *word; word++) {
        mb_path parts = mb_path_format("%s", *word);
        list_if_file(list, *word);
        for (char *rest = strpbrk(*word, ",=@") ? parts.text : NULL; rest;) /* as in -Wl,FILE */
            list_if_file(list, strsep(&rest, ",=@"));
        if (value_of(word, "-l"))
            list_archives(list, words, value_of(word, "-l"));
    }
}

/* A header is a line of dots, a space and its name. GCC ends with a heading over some bare names.
 */
void mb_list_reported_headers(FILE *list, char *output) {
    char *out = output, *heading = NULL;
    char *rest = output;
    do {
        const char *line = strsep(&rest, "\n");
        size_t dots = strspn(line, "."), length = strlen(line);
        if (dots && line[dots] == ' ') {
            list_if_file(list, line + dots + 1);
        } else if (mb_file_exists(line)) {
            out = heading ? heading : out;
        } else if (length) {
            heading = line[length - 1] == ':' ? out : NULL;
            out = (char *)memmove(out, line, length) + length;
            *out++ = rest ? '\n' : '\0';
            if (!rest)
                return;
        }
    } while (rest);
    out[out > output ? -1 : 0] = '\0';
}

static bool is_within(const char *name, size_t length, const char *folder) {
    return length > strlen(folder) && strncmp(name, folder, strlen(folder)) == 0;
}

bool mb_digest_listed(const char *list, const char *cache, mb_digest *digest) {
    mb_error ignored;
    for (size_t length; *list; list += length + (list[length] != '\0')) {
        length = strcspn(list, "\n");
        if (cache && (is_within(list, length, cache) || mb_is_system_file(list)))
            continue;
        if (!mb_digest_file(digest, mb_path_format("%.*s", (int)length, list).text, &ignored))
            return false;
    }
    return true;
}

mb_digest mb_digest_surroundings(mb_digest digest, const char *compiler) {
    static const char *const variables[] = {"CPATH",       "C_INCLUDE_PATH", "LIBRARY_PATH",
                                            "LD_RUN_PATH", "COMPILER_PATH",  "GCC_EXEC_PREFIX"};
    bool relative =
        mb_setting("CFLAGS", NULL) || mb_setting("LDFLAGS", NULL) || mb_setting("CC", NULL);
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        digest = mb_digest_text(digest, mb_setting(variables[i], ""));
        relative |= mb_setting(variables[i], NULL) != NULL;
    }
    char folder[PATH_MAX];
    if (relative && getcwd(folder, sizeof folder)) /* any of them may name a relative path */
        digest = mb_digest_text(digest, folder);
    mb_path folders = mb_path_format("%s", strchr(compiler, '/') ? "" : mb_setting("PATH", ""));
    struct stat status;
    for (char *rest = folders.text; rest;) {
        const char *place = strsep(&rest, ":");
        if (stat(mb_path_format("%s%s%s", place, *place ? "/" : "", compiler).text, &status) == 0)
            return mb_digest_text(digest,
                                  mb_path_format("%s %jd %jd", place, (intmax_t)status.st_size,
                                                 (intmax_t)status.st_mtime)
                                      .text);
    }
    return digest;
}
