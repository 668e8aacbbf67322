/* An object is filed under its recipe (source text, folder, compiler and flags) and under the
 * content of all that the compiler read when it last ran. So a hit runs no compiler. */
#include "harness/units/compile.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "harness/units/inputs.h"
#include "harness/units/program.h"
#include "support/limits.h"
#include "support/system.h"

enum { MOST_WORDS = 256, OWN_WORDS = 16 };

/* The two warnings mean a density of garbage, and nobody sees the output of a compiler that
 * succeeds. */
#define DEFAULT_FLAGS "-O2 -Werror=implicit-function-declaration -Werror=return-type"

typedef struct recipe {
    char source[PATH_MAX];
    mb_path before, after;       /* what `words` point into */
    char *words[MOST_WORDS + 1]; /* the user's; the source goes after the first `split` */
    int split;
    mb_path cache, headers;
    mb_path rule, list; /* in the cache: what the last build read */
    mb_digest text, key;
} recipe;

static int add_words(char **words, int count, char *text) {
    for (char *word; count < MOST_WORDS && (word = strsep(&text, " \t"));)
        if (*word)
            words[count++] = word;
    return count;
}

/* Gives the list of the files that it read, for the caller to free; or NULL. */
static char *compile_in(const recipe *r, const char *folder, mb_error *error) {
    mb_path made = mb_path_format("%s/object", folder), rule = mb_path_format("%s/rule", folder),
            log = mb_path_format("%s/log", folder);
    const char *own[] = {"-shared", "-fPIC",   "-I",     r->headers.text, "-H",
                         "-MMD",    "-MT",     "object", "-MF",           rule.text,
                         "-o",      made.text, r->source};
    char *words[MOST_WORDS + OWN_WORDS] = {0}, *list = NULL;
    memcpy(words, r->words, r->split * sizeof *words);
    memcpy(words + r->split, own, sizeof own);
    memcpy(words + r->split + sizeof own / sizeof *own, r->words + r->split,
           (MOST_WORDS - r->split) * sizeof *words);
    bool succeeded = false;
    size_t size;
    char *said = mb_run_compiler(words, log.text, made.text, &succeeded, error)
                     ? mb_read_bytes(log.text, MB_MAX_FILE_BYTES, &size, error)
                     : NULL;
    FILE *stream = said ? open_memstream(&list, &size) : NULL;
    if (stream) {
        mb_list_named_files(stream, r->words + 1);
        mb_list_reported_headers(stream, said);
        fclose(stream);
    }
    if (said && !list)
        mb_out_of_memory(error);
    if (list && !succeeded) {
        mb_error_set(error, MB_BAD_INPUT, "it does not compile. %s says:\n%.3000s%s", words[0],
                     said, strlen(said) > 3000 ? "..." : "");
        free(list);
        list = NULL;
    }
    free(said);
    return list;
}

/* Fills in the result from a rule and a list. False if a file that they name cannot be read. */
static bool describe(const recipe *r, const char *rule, const char *list, mb_compiled *compiled) {
    compiled->content = r->text;
    compiled->build = mb_digest_text((mb_digest){""}, "");
    for (char *const *word = r->words; *word; word++)
        if (strncmp(*word, "-D", 2) == 0 || strncmp(*word, "-U", 2) == 0)
            compiled->build =
                mb_digest_text(compiled->build, (*word)[2] || !word[1] ? *word : word[1]);
    bool ok = mb_digest_rule(rule, r->headers.text, &compiled->content) &&
              mb_digest_listed(list, r->cache.text, &compiled->build);
    mb_digest all = mb_digest_text(r->key, compiled->content.text);
    ok = ok && mb_digest_listed(list, NULL, &all);
    compiled->object = mb_path_format("%s/%s.so", r->cache.text, all.text);
    return ok;
}

/* Builds in a folder of its own, and renames: other processes may be doing the same. */
static bool build(const recipe *r, mb_compiled *compiled, mb_error *error) {
    mb_path folder = mb_path_format("%s/build-XXXXXX", r->cache.text);
    if (!mkdtemp(folder.text))
        return mb_bad_input(error, "%s: %s", folder.text, strerror(errno));
    mb_path made = mb_path_format("%s/object", folder.text),
            rule = mb_path_format("%s/rule", folder.text),
            listed = mb_path_format("%s/list", folder.text);
    char *list = compile_in(r, folder.text, error);
    bool known = list && describe(r, rule.text, list, compiled);
    bool ok =
        list && (rename(made.text, compiled->object.text) == 0 ||
                 mb_bad_input(error, "the compiler made no shared object: %s", strerror(errno)));
    mb_error ignored;
    if (ok && known && mb_write_file(listed.text, list, &ignored) &&
        rename(listed.text, r->list.text) == 0)
        rename(rule.text, r->rule.text);
    free(list);
    for (const char *const *name = (const char *[]){"object", "rule", "list", "log", NULL}; *name;
         name++)
        unlink(mb_path_format("%s/%s", folder.text, *name).text);
    rmdir(folder.text);
    return ok;
}

bool mb_compile(const char *source, mb_compiled *compiled, mb_error *error) {
    recipe r = {.before = mb_path_format("%s %s %s %s", mb_setting("CC", "cc"), DEFAULT_FLAGS,
                                         mb_own_names_flags, mb_setting("CFLAGS", "")),
                .after = mb_path_format("%s -lm", mb_setting("LDFLAGS", ""))};
    if (!realpath(source, r.source))
        return mb_bad_input(error, "%s: %s", source, strerror(errno));
    if (!mb_open_cache(&r.cache, &r.headers, error) || !mb_digest_file(&r.text, r.source, error))
        return false;
    r.key = mb_digest_text(mb_digest_text(r.text, mb_path_folder(r.source).text), r.headers.text);
    r.key = mb_digest_text(mb_digest_text(r.key, r.before.text), r.after.text);
    r.split = add_words(r.words, 0, r.before.text);
    if (add_words(r.words, r.split, r.after.text) == MOST_WORDS)
        return mb_bad_input(error, "CC, CFLAGS and LDFLAGS pass the limit of %d words together",
                            MOST_WORDS - 6);
    r.key = mb_digest_surroundings(r.key, r.words[0]);
    r.rule = mb_path_format("%s/%s.d", r.cache.text, r.key.text);
    r.list = mb_path_format("%s/%s.read", r.cache.text, r.key.text);
    mb_error ignored;
    size_t size;
    char *list = mb_read_bytes(r.list.text, MB_MAX_FILE_BYTES, &size, &ignored);
    bool hit =
        list && describe(&r, r.rule.text, list, compiled) && mb_file_exists(compiled->object.text);
    free(list);
    return hit || build(&r, compiled, error);
}
