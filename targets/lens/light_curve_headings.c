#include "targets/lens/light_curve_headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "support/patterns.h"

mb_word mb_simplified(const char *heading) {
    mb_word simple = {""};
    for (size_t length = 0; *heading && !strchr("([", *heading); heading++)
        if (isalnum((unsigned char)*heading))
            simple.text[length++] = (char)tolower((unsigned char)*heading);
    return simple;
}

/* Removes the first of `parts` that starts or ends the word, and leaves something. */
static bool strip(mb_word *w, const char *const *parts) {
    size_t length = strlen(w->text);
    for (; *parts; parts++) {
        size_t part = strlen(*parts);
        if (part >= length)
            continue;
        if (strncmp(w->text, *parts, part) == 0)
            memmove(w->text, w->text + part, length - part + 1);
        else if (part > 1 && strcmp(w->text + length - part, *parts) == 0)
            w->text[length - part] = '\0';
        else
            continue;
        return true;
    }
    return false;
}

/* "mag_A" and "magerr_A", like "lca" and "sea", are both about the image "a". */
mb_word mb_image_in(const char *heading, bool *is_error) {
    static const char *const errors[] = {"magerror", "magerr", "uncertainty", "error", "err",
                                         "sigma",    "sig",    "stdev",       "std",   "unc",
                                         "dmag",     "emag",   "se",          "sd",    NULL};
    static const char *const magnitudes[] = {"magnitude", "mag", "image", "lc", "m", NULL};
    mb_word whole = mb_simplified(heading), name = whole;
    for (const char *const *error = errors; *error; error++) {
        if (strcmp(whole.text, *error) == 0) {
            *is_error = true;
            return (mb_word){""};
        }
    }
    *is_error = strip(&name, errors) || ((strncasecmp(heading, "e_", 2) == 0) &&
                                         strip(&name, (const char *const[]){"e", NULL}));
    bool by_two_letters = *is_error && strlen(whole.text) - strlen(name.text) == 2;
    strip(&name, magnitudes);
    if (by_two_letters && strlen(name.text) > 2 && !strpbrk(heading, "_. ")) {
        *is_error = false; /* "seeing" and "phase" */
        return whole;
    }
    return name;
}

bool mb_is_error_heading(const char *heading) {
    bool is_error;
    mb_image_in(heading, &is_error);
    return is_error;
}

/* Whether `heading` is that of an error bar of the column `magnitude`: "magerr_A" or "dA" for "A",
 * or one of COSMOGRAIL's numbered estimates, "magerr_A_5". */
bool mb_is_error_of(const char *heading, const char *magnitude) {
    bool is_error;
    mb_word name = mb_image_in(magnitude, &is_error), cut = mb_simplified(heading);
    if (is_error || !*name.text)
        return false;
    if (*cut.text && strchr("de", *cut.text) &&
        strcmp(cut.text + 1, mb_simplified(magnitude).text) == 0)
        return true;
    if (strcmp(mb_image_in(heading, &is_error).text, name.text) == 0)
        return is_error;
    snprintf(cut.text, sizeof cut.text, "%s", heading);
    char *last = strrchr(cut.text, '_');
    if (!is_error || !last || last[1 + strspn(last + 1, "0123456789")])
        return false;
    *last = '\0';
    return strcmp(mb_image_in(cut.text, &is_error).text, name.text) == 0 && is_error;
}

/* A Julian date comes first, as "date" and "time" beside it are the calendar's and the clock's. */
int mb_time_rank(const char *heading) {
    static const char *const patterns[] = {"mhjd",
                                           "mjd",
                                           "hjd",
                                           "bjd",
                                           "jd",
                                           ".*jd.*",
                                           "time",
                                           "t",
                                           "day",
                                           "days",
                                           "epoch",
                                           "date",
                                           "time.*",
                                           "(date|day|days|epoch|t).",
                                           ".*(year|yr|date).*"};
    for (int i = 0; i < (int)(sizeof patterns / sizeof *patterns); i++)
        if (mb_matches_in_any_case(patterns[i], mb_simplified(heading).text) &&
            !mb_is_error_heading(heading))
            return i;
    return MB_NO_TIME;
}

bool mb_is_time_of(const char *heading, const char *image) {
    static const char *const times[] = {"mhjd", "mjd", "hjd",   "bjd",   "jd",   "time", "date",
                                        "days", "day", "epoch", "years", "year", "t"};
    for (size_t i = 0; *image && i < sizeof times / sizeof *times; i++) {
        mb_word name = mb_simplified(heading);
        if (strip(&name, (const char *const[]){times[i], NULL}) && strcmp(name.text, image) == 0)
            return true;
    }
    return false;
}

bool mb_is_label_heading(const char *heading) {
    return mb_matches_in_any_case(
        "(image|img|im|component|comp|curve|source|object|label|name|id)(id|name)?",
        mb_simplified(heading).text);
}

/* The year is the calendar's mean one, which a decimal year counts in. */
mb_time_unit mb_unit_in(const char *heading) {
    static const struct {
        const char *pattern;
        mb_time_unit unit;
    } units[] = {{".*(jd|day).*|.*[(/[]d[])]?", {"days", 1}},
                 {".*(year|yr).*", {"years", 365.2425}},
                 {".*[(_/[ ](h|hr|hour)s?[])]?", {"hours", 1.0 / 24}},
                 {".*[(_/[ ](min|minute)s?[])]?", {"minutes", 1.0 / 1440}},
                 {".*[(_/[ ](s|sec|second)s?[])]?", {"seconds", 1.0 / 86400}}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (mb_matches_in_any_case(units[i].pattern, heading))
            return units[i].unit;
    return (mb_time_unit){"days", 0};
}
