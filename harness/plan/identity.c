#include "harness/plan/identity.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "harness/units/versions.h"
#include "harness/units/workers/libraries.h"
#include "harness/units/workers/remote_target.h"
#include "numerics/generator.h"
#include "support/files.h"

enum { LONGEST_SHOWN = 60, DIGEST_LENGTH = sizeof(mb_digest) };

static void set_digest(mb_json *identity, const char *key, mb_digest digest, const char *file) {
    mb_json_set_text(identity, key, mb_path_format("#%s%s", digest.text, file).text);
}

/* An option at its default is left out, so that a later version may add options. */
static void set_value(mb_json *identity, const char *key, const mb_json *value,
                      const char *fallback) {
    char *text = value && !mb_json_is_null(value) ? mb_json_print(value, 0) : NULL;
    bool usual =
        fallback && text && strcmp(mb_json_is_text(value) ? value->text : text, fallback) == 0;
    if (text && !usual && strlen(text) > LONGEST_SHOWN)
        set_digest(identity, key, mb_digest_text((mb_digest){""}, text), "");
    else if (text && !usual)
        mb_json_set_text(identity, key, text);
    free(text);
}

/* Format 1 may lack these keys. So they are no part of an id, and count only where they are stored.
 */
#define BUILD_KEY "the %s's build, by the macros and files that its flags name,"
#define PACKAGES_KEY "the %s's use of packages"

static bool is_optional(const mb_json *item) {
    return strstr(item->key, "'s build, ") == item->key + strlen("the kernel") ||
           strstr(item->key, "'s use of ") == item->key + strlen("the kernel");
}

static void set_version(mb_json *identity, const char *role, int version) {
    if (version != 1)
        mb_json_set_text(identity, mb_path_format("the %s's version", role).text,
                         mb_path_format("%d", version).text);
}

static void identify_plugin(mb_json *identity, const mb_plugin *plugin, const char *role) {
    set_digest(identity, mb_path_format("the %s's plug-in", role).text, plugin->content,
               plugin->path);
    if (*plugin->build.text)
        set_digest(identity, mb_path_format(BUILD_KEY, role).text, plugin->build, "");
}

/* After a unit separator, the Python package names the versions of the packages that a unit uses.
 */
static void identify_definition(mb_json *identity, const char *help, const char *role) {
    size_t length = strcspn(help, "\x1f");
    set_digest(identity, mb_path_format("the %s's definition", role).text,
               mb_digest_add((mb_digest){""}, help, length), "");
    if (help[length])
        mb_json_set_text(identity, mb_path_format(PACKAGES_KEY, role).text, help + length + 1);
}

/* One of our adapters has a version in place of its text, as a built-in kernel does. */
static void identify_worker(mb_json *identity, const mb_chosen_unit *choice) {
    if (mb_find_library(choice->unit->name))
        set_version(identity, "kernel", mb_kernel_version((const mb_kernel *)choice->unit));
    else
        mb_json_set_text(identity, "the kernel's plug-in",
                         mb_path_format("#%.*s%s", DIGEST_LENGTH - 1,
                                        mb_json_text(choice->worker, "digest"),
                                        mb_json_text(choice->object, "name"))
                             .text);
    for (const mb_json *library = mb_json_first(choice->worker, "libraries"); library;
         library = library->next)
        if (library->key && mb_json_is_text(library))
            mb_json_set_text(identity, mb_path_format("the release of %s", library->key).text,
                             library->text);
}

static mb_json *identify_unit(mb_planner *planner, const mb_chosen_unit *choice, const char *role) {
    mb_json *identity = mb_json_new_object();
    mb_json_append(planner->plan->held, identity);
    const mb_unit *unit = choice->unit;
    if (choice->plugin)
        identify_plugin(identity, choice->plugin, role);
    else
        mb_json_set_text(identity, mb_path_format("the %s", role).text, unit->name);
    if (choice->foreign && !choice->plugin && unit->help)
        identify_definition(identity, unit->help, role);
    for (int i = 0; unit->options && unit->options[i].name; i++) {
        const mb_option *option = &unit->options[i];
        mb_path key = mb_path_format("the %s's option %s", role, option->name);
        const char *file = option->type == MB_FILE ? choice->values[i].text : NULL;
        mb_digest digest = {""};
        struct stat status;
        if (option == mb_processes_option) /* which changes no result */
            continue;
        if (!file || stat(file, &status) != 0 || !S_ISREG(status.st_mode)) /* a pipe reads once */
            set_value(identity, key.text, mb_json_get(choice->object, option->name),
                      option->fallback);
        else if (mb_digest_file(&digest, file, planner->document.error))
            set_digest(identity, key.text, digest, file);
        else
            return NULL;
    }
    return identity;
}

bool mb_identify_target(mb_planner *planner, const mb_chosen_unit *choice,
                        mb_experiment *experiment) {
    experiment->identity = identify_unit(planner, choice, "target");
    if (!choice->foreign)
        set_version(experiment->identity, "target",
                    mb_target_version((const mb_target *)choice->unit));
    if (*experiment->parts.inputs.text)
        set_digest(experiment->identity, "a file that the target reads", experiment->parts.inputs,
                   "");
    set_value(experiment->identity, "the target's instance",
              mb_json_get(choice->object, "instance"), "0");
    if (!mb_option_value(&experiment->host.host, "gradient_cost")->name)
        set_value(experiment->identity, "the target's option gradient_cost",
                  mb_json_get(choice->object, "gradient_cost"), "3");
    return experiment->identity;
}

bool mb_identify_kernel(mb_planner *planner, const mb_chosen_unit *choice, mb_entry *entry) {
    entry->identity = identify_unit(planner, choice, "kernel");
    if (choice->worker)
        identify_worker(entry->identity, choice);
    if (!choice->foreign)
        set_version(entry->identity, "kernel", mb_kernel_version(entry->kernel));
    set_value(entry->identity, "the kernel's option gibbs", mb_json_get(choice->object, "gibbs"),
              "false");
    return entry->identity;
}

/* A file's name does not count. */
static mb_path content_of(const char *value) {
    return mb_path_format("%.*s", *value == '#' ? DIGEST_LENGTH : PATH_MAX, value);
}

mb_path mb_digest_of_data(const mb_json *identity) {
    return content_of(mb_json_text(identity, "the target's option data"));
}

/* A sum, so that the order of the keys does not count either. */
static uint64_t key_of(const mb_json *identity) {
    uint64_t sum = 0;
    for (const mb_json *item = identity ? identity->child : NULL; item; item = item->next)
        if (!is_optional(item))
            sum += mb_key_with_text(mb_key_with_text(0, item->key), content_of(item->text).text);
    return sum;
}

const char *mb_entry_id(const mb_entry *entry, mb_arena *arena) {
    uint64_t key = mb_key_with_text(key_of(entry->experiment->identity), entry->experiment->name);
    return mb_arena_print(
        arena, "%016" PRIx64,
        mb_key_with_text(mb_key_with_number(key, key_of(entry->identity)), entry->label));
}

mb_path mb_budget_words(const mb_entry *entry) {
    mb_budget budget = entry->budget;
    mb_path words = entry->leader
                        ? mb_path_format("matched")
                        : mb_path_format("%.15g %s", budget.amount, mb_budget_unit(budget.form));
    if (budget.pace > 0)
        words = mb_path_format("%s, paced for %.15g", words.text, budget.pace);
    if (budget.least > budget.pace)
        words = mb_path_format("%s, at least %.15g", words.text, budget.least);
    return budget.ess > 0 ? mb_path_format("%s, to an ESS of %.12g each", words.text, budget.ess)
                          : words;
}

void mb_identify_experiment(mb_planner *planner, mb_experiment *experiment, const mb_json *object) {
    static const char *const keys[] = {"warmup", "start", "known_modes", "draws", NULL};
    set_value(experiment->identity, "the seed", mb_json_get(planner->plan->suite, "seed"), NULL);
    for (int i = 0; keys[i]; i++)
        set_value(experiment->identity, keys[i], mb_json_get(object, keys[i]), NULL);
    for (const mb_json *part = mb_json_first(object, "truth"); part; part = part->next)
        set_value(experiment->identity, mb_path_format("the truth of %s", part->key).text, part,
                  NULL);
    for (mb_entry *entry = experiment->entries;
         entry < experiment->entries + experiment->entry_count; entry++) {
        mb_json_set_text(entry->identity, MB_BUDGET_KEY, mb_budget_words(entry).text);
        if (entry->budget.form == MB_BY_SECONDS && (entry->foreign || experiment->foreign))
            mb_json_set_text(entry->identity, "the clock", "one that counts waiting");
        entry->id = mb_entry_id(entry, &planner->plan->arena);
    }
}

bool mb_same_identity(const mb_json *then, const mb_json *now, mb_error *error) {
    for (int side = 0; side < 2; side++) {
        const mb_json *item = NULL, *keys = side ? then : now;
        MB_EACH_ITEM (item, keys) {
            const char *old = mb_json_text(then, item->key), *new = mb_json_text(now, item->key);
            if (strcmp(content_of(old).text, content_of(new).text) == 0 ||
                (!*old && is_optional(item)))
                continue;
            if (*new == '#' && strlen(new) > DIGEST_LENGTH)
                return mb_bad_input(error, "%s has changed: the content of %s differs", item->key,
                                    new + DIGEST_LENGTH);
            if (*new == '#' || *old == '#')
                return mb_bad_input(error, "%s has changed", item->key);
            const char *usual = strstr(item->key, "'s version") ? "1" : "the default";
            return mb_bad_input(error, "%s has changed from %s to %s", item->key,
                                *old ? old : usual, *new ? new : usual);
        }
    }
    return true;
}
