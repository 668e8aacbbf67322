/* Seeded property tests of the reader of a model's data. */
#include <stdlib.h>

#include "numerics/generator.h"
#include "targets/data/table.h"
#include "tests/common/helpers.h"

enum { ROWS = 7, WIDEST = 4, CASES = 4000 };

static const char *const headings[WIDEST] = {"time", "y", "sd", "x_2"};

typedef struct table {
    char text[2048];
    int width;
    bool headed;
    double expected[WIDEST][ROWS];
} table;

static void write_header(FILE *out, mb_rng *rng, const table *t, const char *separator,
                         bool row_names, bool labels) {
    const char *quote = PICK(rng, "", "\"");
    if (row_names && mb_index(rng, 2))
        fprintf(out, "\"\"%s", separator);
    else if (!row_names && mb_index(rng, 4) == 0)
        fputs("# ", out);
    for (int c = 0; c < t->width; c++)
        fprintf(out, "%s%s%s%s%s", c ? separator : "", quote, headings[c],
                c ? "" : PICK(rng, "", " (days)"), quote);
    fprintf(out, "%s%s%s", labels ? separator : "", labels ? "site" : "",
            PICK(rng, "\n", "\n-----\n"));
}

/* Multiples of 1/8 print exactly. */
static void make_table(mb_rng *rng, table *t) {
    const char *separator = PICK(rng, ",", ", ", ";", "\t", " ", "   ", "|");
    t->width = 1 + mb_index(rng, WIDEST);
    t->headed = mb_index(rng, 3);
    bool labels = mb_index(rng, 4) == 0, row_names = t->headed && mb_index(rng, 4) == 0,
         comma = *separator != ',' && mb_index(rng, 3) == 0 && t->width > 1;
    int absent = t->width > 1 ? mb_index(rng, 2 * ROWS * t->width) : -1;
    FILE *out = fmemopen(t->text, sizeof t->text, "w");
    fputs(PICK(rng, "", "# 1 2 3 4 5 6 7\n", "\n\n",
               "Counts of the beetles in our seven plots this year\n"),
          out);
    if (t->headed)
        write_header(out, rng, t, separator, row_names, labels);
    for (int r = 0; r < ROWS; r++) {
        if (row_names)
            fprintf(out, "\"%d\"%s", r + 1, separator);
        for (int c = 0; c < t->width; c++) {
            bool missing = r * t->width + c == absent;
            t->expected[c][r] = missing ? NAN : mb_index(rng, 300) / 8.0 - 12;
            if (missing)
                fprintf(out, "%s%s", c ? separator : "",
                        *separator == ' ' || !c ? "NA" : PICK(rng, "NA", ""));
            else
                write_number(out, c ? separator : "", t->expected[c][r], comma);
        }
        fprintf(out, "%s%s%s", labels ? separator : "", labels ? PICK(rng, "north", "east") : "",
                PICK(rng, "\n", "\n", "\n\n", " # wet, 5 s\n"));
    }
    fputs(PICK(rng, "", "", "Source: our own field notes, as they were kept\n"), out);
    fclose(out);
}

Test(data, every_dialect_reads_the_same) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (int i = 0; i < CASES; i++) {
        table t;
        mb_host_state host;
        mb_data_table read;
        mb_error error;
        make_table(rng, &t);
        mb_host_state_init(&host, NULL);
        if (!mb_parse_data(t.text, "t", &host.host, &read, &error))
            cr_assert_fail("%s\n%s", error.message, t.text);
        bool same = read.rows == ROWS && read.count >= t.width;
        for (int c = 0; same && c < t.width; c++) {
            const mb_data_column *column =
                t.headed ? mb_find_column(&read, headings[c], &error) : read.columns + c;
            same = column == read.columns + c && mb_check_column(&read, column, true, &error);
            for (int r = 0; same && r < ROWS; r++)
                same = column->values[r] == t.expected[c][r] ||
                       (isnan(t.expected[c][r]) && column->gap == read.lines[r]);
        }
        if (!same)
            cr_assert_fail("%s", t.text);
        mb_host_state_free(&host);
    }
}

Test(data, damage_gives_numbers_or_a_message) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 2);
    int refused = 0;
    for (int i = 0; i < CASES; i++) {
        table t;
        mb_host_state host;
        mb_data_table read;
        mb_error error;
        make_table(rng, &t);
        for (int hits = 1 + mb_index(rng, 4); hits > 0; hits--)
            t.text[mb_index(rng, (int)strlen(t.text))] = "09.,;|\t \n\"#-ex"[mb_index(rng, 14)];
        mb_host_state_init(&host, NULL);
        bool ok = mb_parse_data(t.text, "t", &host.host, &read, &error);
        for (int c = 0; ok && c < read.count; c++) {
            ok = read.columns[c].words || mb_check_column(&read, read.columns + c, false, &error);
            for (int r = 0; ok && !read.columns[c].words && r < read.rows; r++)
                if (!isfinite(read.columns[c].values[r]))
                    cr_assert_fail("%s", t.text);
        }
        if (!ok && strncmp(error.message, "t: ", 3) != 0)
            cr_assert_fail("%s", error.message);
        refused += !ok;
        mb_host_state_free(&host);
    }
    cr_expect(refused > CASES / 4 && refused < CASES);
}

Test(data, a_failed_formula_is_no_heading_unit_or_footer) {
    static const char *const texts[] = {"v\n#DIV/0!\n1\n2\n3\n", "v\n1\n#REF!\n2\n3\n",
                                        "v\n1\n2\n3\n#NUM!\n", "#NAME?\n1\n2\n3\n"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        mb_host_state host;
        mb_data_table read;
        mb_error error;
        mb_host_state_init(&host, NULL);
        cr_assert(!mb_parse_data(texts[i], "t", &host.host, &read, &error) ||
                      !mb_check_column(&read, read.columns, false, &error),
                  "%s", texts[i]);
        cr_expect(strstr(error.message, "is not a number"), "%s", error.message);
        mb_host_state_free(&host);
    }
}
