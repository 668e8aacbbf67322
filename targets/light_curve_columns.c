#include "targets/light_curve_columns.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

typedef struct word {
    char text[MB_CELL_BYTES];
} word;

typedef struct image {
    word name;
    int magnitude, error;
} image;

/* Letters and digits alone, in lower case, up to a unit in brackets. */
static word simplified(const char *heading) {
    word simple = {""};
    for (size_t length = 0; *heading && !strchr("([", *heading); heading++)
        if (isalnum((unsigned char)*heading))
            simple.text[length++] = (char)tolower((unsigned char)*heading);
    return simple;
}

/* Removes the first of `parts` that starts or ends the word, and leaves something. */
static bool strip(word *w, const char *const *parts) {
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
static word image_in(const char *heading, bool *is_error) {
    static const char *const errors[] = {"magerror", "magerr", "uncertainty", "error", "err",
                                         "sigma",    "sig",    "stdev",       "std",   "unc",
                                         "dmag",     "emag",   "se",          "sd",    NULL};
    static const char *const magnitudes[] = {"magnitude", "mag", "image", "lc", "m", NULL};
    word name = simplified(heading);
    *is_error = strip(&name, errors) || ((strncasecmp(heading, "e_", 2) == 0) &&
                                         strip(&name, (const char *const[]){"e", NULL}));
    strip(&name, magnitudes);
    return name;
}

bool mb_is_error_heading(const char *heading) {
    bool is_error;
    image_in(heading, &is_error);
    return is_error;
}

static int find_time(const mb_cells *headings, int first) {
    static const char *const names[] = {"time", "mhjd", "mjd",  "hjd",   "bjd", "jd",
                                        "t",    "day",  "days", "epoch", "date"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        for (int c = first; c < headings->count; c++)
            if (strcmp(simplified(headings->text[c]).text, names[i]) == 0)
                return c;
    return first;
}

static int pair_by_name(const mb_cells *headings, int first, int time, image *images) {
    int count = 0;
    for (int c = first; c < headings->count; c++) {
        bool is_error, other_is_error;
        word name = image_in(headings->text[c], &is_error);
        for (int other = first; !is_error && c != time && other < headings->count; other++) {
            if (strcmp(image_in(headings->text[other], &other_is_error).text, name.text) != 0 ||
                !other_is_error)
                continue;
            for (int i = 0; i < count; i++)
                if (strcmp(images[i].name.text, name.text) == 0)
                    return 0; /* the names do not tell images apart */
            images[count++] = (image){name, c, other};
            break;
        }
    }
    return count;
}

static int pair_by_place(const mb_cells *headings, int time, image *images) {
    int count = 0;
    for (int c = time + 1; c + 1 < headings->count; c += 2, count++) {
        if (mb_is_error_heading(headings->text[c]) && !mb_is_error_heading(headings->text[c + 1]))
            return 0;
        images[count] = (image){{{(char)('a' + count % 26)}}, c, c + 1};
    }
    return (headings->count - time) % 2 ? count : 0;
}

static const image *find_image(const image *images, int count, const mb_cells *headings,
                               const char *wanted, mb_error *error) {
    const char *names[MB_MOST_CELLS];
    word capitals[MB_MOST_CELLS];
    for (int i = 0; i < count; i++) {
        if (strcasecmp(wanted, images[i].name.text) == 0 ||
            strcasecmp(wanted, headings->text[images[i].magnitude]) == 0)
            return &images[i];
        capitals[i] = images[i].name;
        for (char *c = capitals[i].text; *c; c++)
            *c = (char)toupper((unsigned char)*c);
        names[i] = capitals[i].text;
    }
    char list[512] = "";
    for (int i = 0; i < count && i < 6; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "", names[i]);
    mb_error_set(error, MB_BAD_INPUT, "there is no image '%.100s'; the file has %s%s", wanted, list,
                 count > 6 ? " and more" : "");
    return NULL;
}

bool mb_choose_curve_columns(const mb_cells *headings, int first, const char *const *wanted,
                             mb_curve_columns *columns, mb_error *error) {
    image images[MB_MOST_CELLS];
    columns->time = find_time(headings, first);
    int count = pair_by_name(headings, first, columns->time, images);
    if (count < 2)
        count = pair_by_place(headings, columns->time, images);
    if (count < 2)
        return mb_bad_input(error,
                            "cannot tell what the %d columns hold. Expected the time, then a "
                            "magnitude and its error for each of two or more images; "
                            "or headings such as mjd, mag_A, magerr_A, mag_B, magerr_B",
                            headings->count);
    for (int i = 0; i < 2; i++) {
        const image *chosen =
            wanted ? find_image(images, count, headings, wanted[i], error) : &images[i];
        if (!chosen)
            return false;
        columns->magnitudes[i] = chosen->magnitude;
        columns->errors[i] = chosen->error;
    }
    return columns->magnitudes[0] != columns->magnitudes[1] ||
           mb_bad_input(error, "images: the two must differ");
}
