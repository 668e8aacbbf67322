#include "targets/rv/velocities.h"

#include <math.h>

#include "numerics/elementary.h"
#include "numerics/generator.h"
#include "support/dates.h"
#include "support/files.h"
#include "support/patterns.h"
#include "targets/data/table.h"
#include "targets/lens/light_curve_headings.h"

enum { TIME, VELOCITY, SD, COLUMNS, FEWEST_ROWS = 3 };

static const char *const roles[] = {"time", "velocity", "velocity's error"};

/* The usual headings of each, the surest first. */
#define UNIT "([-_ ][kc]?m[_/]?s)?"
static const struct {
    const char *pattern, *unless;
} headings[COLUMNS][3] = {
    {{"[bhmr]?jd.*"}, {"t|time.*|days?|years?"}, {"date|epoch"}},
    {{"(rv|vrad|mnvel|vel|velocity|radial.velocity|vr)" UNIT},
     {"(rv|drv|vel).*", "(rv|drv|vel).*((err|sig|unc).*|sd|_e)"},
     {"[vy]" UNIT}},
    {{"((e|s|d|sd|sig|sigma|err|error)[-_ ]?(rv|vrad|vel)|"
      "(rv|vrad|vel|velocity)[-_ ]?(e|sd|(sig|err|unc).*))" UNIT},
     {"(e|sd|sig|sigma|err|error|unc|uncertainty)" UNIT},
     {"(e|s|d|sig|err)_?[vy]|[vy]_?(e|sd|(sig|err).*)"}},
};

static bool is_headed(const mb_data_column *column, const char *pattern) {
    mb_path bare = mb_path_format("%.*s", (int)mb_bare_length(column->heading), column->heading);
    return pattern && mb_matches_in_any_case(pattern, bare.text);
}

static const mb_data_column *column_for(const mb_data_table *table, int role, mb_host *host) {
    const mb_data_column *found = NULL;
    for (int p = 0; p < 3 && !found; p++) {
        for (const mb_data_column *c = table->columns; c < table->columns + table->count; c++) {
            if (!is_headed(c, headings[role][p].pattern) || is_headed(c, headings[role][p].unless))
                continue;
            if (found)
                host->warn(host, "%s: '%s' was read as the %s, and not '%s'", table->name,
                           found->heading, roles[role], c->heading);
            else
                found = c;
        }
    }
    return found;
}

static bool may_name_instruments(const mb_data_table *table, const mb_data_column *column) {
    bool varied = column->varied;
    for (int i = 1; !column->words && i < table->rows; i++)
        varied |= fabs(column->values[i] - *column->values) > 0;
    return varied &&
           (table->headed ? is_headed(column, "(tel|ins|spectro|source|set|dataset|observat).*")
                          : column->words);
}

/* By their headings; or else by place, if that leaves no doubt. */
static bool choose_columns(const mb_data_table *table, mb_host *host, const mb_data_column **chosen,
                           mb_error *error) {
    const mb_data_column *placed[COLUMNS] = {0};
    int numeric = 0;
    for (const mb_data_column *c = table->columns; c < table->columns + table->count; c++) {
        if (!c->words && numeric++ < COLUMNS)
            placed[numeric - 1] = c;
        if (may_name_instruments(table, c))
            host->warn(
                host,
                "%s: column %d may name several instruments, but the model has one offset and one "
                "jitter. Take their own offsets out first",
                table->name, c->number);
    }
    if (numeric < COLUMNS)
        return mb_bad_input(
            error, "%s: it needs three columns of numbers: a time, a velocity and its error",
            table->name);
    bool all = true, agree = true;
    for (int role = 0; role < COLUMNS; role++) {
        all &= (chosen[role] = column_for(table, role, host)) != NULL;
        agree &= !chosen[role] || chosen[role] == placed[role];
    }
    if (all && chosen[VELOCITY] != chosen[SD])
        return true;
    if (!agree)
        return mb_bad_input(
            error, "%s: it is not clear which column is which: head them time, rv and rv_err",
            table->name);
    if (numeric > COLUMNS)
        host->warn(
            host,
            "%s: its first three columns of numbers were read as the time, the velocity and its "
            "error. To take others, head them time, rv and rv_err",
            table->name);
    memcpy(chosen, placed, sizeof placed);
    return true;
}

/* The m/s in the unit that a heading names; or else `usual`. */
static double speed_in(const mb_data_column *column, double usual) {
    static const struct {
        const char *pattern;
        double size;
    } units[] = {{".*[^a-z]km.*", 1000}, {".*[^a-z]cm.*", 0.01}, {".*[^a-z]m[_/ ]?s.*", 1}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (mb_matches_in_any_case(units[i].pattern, column->heading))
            return units[i].size;
    return usual;
}

static void convert_speeds(const mb_data_table *table, const mb_data_column *const *columns,
                           mb_host *host) {
    double scale = speed_in(columns[VELOCITY], speed_in(columns[SD], 1)),
           sd_scale = speed_in(columns[SD], scale);
    int small = 0;
    for (int i = 0; i < table->rows; i++) {
        columns[VELOCITY]->values[i] *= scale;
        small += (columns[SD]->values[i] *= sd_scale) < 0.05;
    }
    if (scale != 1 || sd_scale != 1)
        host->warn(host, "%s: %s/s were converted to m/s, in which the results are given",
                   table->name, fmax(scale, sd_scale) > 1 ? "km" : "cm");
    else if (2 * small > table->rows)
        host->warn(
            host,
            "%s: the errors are so small that they look like km/s, but were read as m/s. If so, "
            "head the velocities rv (km/s)",
            table->name);
}

static void convert_times(const mb_data_table *table, const mb_data_column *column, mb_host *host) {
    mb_time_unit unit = mb_unit_in(column->heading);
    bool dates = true, years = !unit.days;
    double *times = column->values, day;
    for (int i = 0; i < table->rows; i++) {
        dates &= mb_date_of_number(times[i], &day);
        years &= times[i] > 1900 && times[i] < 2100;
    }
    for (int i = 0; i < table->rows; i++)
        if (!dates || !mb_date_of_number(times[i], &times[i]))
            times[i] *= unit.days ? unit.days : 1;
    if (dates || (unit.days && unit.days != 1))
        host->warn(host, "%s: the times were read as %s, and converted to days", table->name,
                   dates ? "dates, YYYYMMDD" : unit.name);
    else if (years)
        host->warn(
            host,
            "%s: the times look like years, but were read as days. Head their column year, or days",
            table->name);
}

bool mb_read_velocities(const char *path, mb_host *host, mb_velocities *velocities,
                        mb_error *error) {
    mb_data_table table;
    const mb_data_column *columns[COLUMNS];
    if (!mb_read_data(path, host, &table, error) || !choose_columns(&table, host, columns, error))
        return false;
    if (table.rows < FEWEST_ROWS || table.rows > MB_MOST_VELOCITIES)
        return mb_bad_input(error, "%s: it has %d rows, and the limits are %d and %d", path,
                            table.rows, FEWEST_ROWS, MB_MOST_VELOCITIES);
    for (int role = 0; role < COLUMNS; role++)
        if (!mb_check_column(&table, columns[role], false, error))
            return false;
    convert_times(&table, columns[TIME], host);
    convert_speeds(&table, columns, host);
    const double least[] = {-1e8, -1e7, 1e-6}, most[] = {1e8, 1e7, 1e6};
    for (int i = 0; i < table.rows; i++)
        for (int role = 0; role < COLUMNS; role++)
            if (columns[role]->values[i] < least[role] || columns[role]->values[i] > most[role])
                return mb_bad_input(
                    error, "%s: line %d, column %d: a %s must be from %g to %g %s, not %g", path,
                    table.lines[i], columns[role]->number, roles[role], least[role], most[role],
                    role == TIME ? "days" : "m/s", columns[role]->values[i]);
    *velocities = (mb_velocities){table.rows, columns[TIME]->values, columns[VELOCITY]->values,
                                  columns[SD]->values};
    return true;
}

/* The fixed-point iteration converges as the powers of a small eccentricity. */
static double keplerian(double time, double period, double amplitude, double e, double omega,
                        double anomaly) {
    double mean = anomaly + 2 * M_PI * time / period, eccentric = mean;
    for (int step = 0; step < 30; step++)
        eccentric = mean + e * sin(eccentric);
    double true_anomaly = atan2(sqrt(1 - e * e) * sin(eccentric), cos(eccentric) - e);
    return amplitude * (cos(true_anomaly + omega) + e * cos(omega));
}

mb_velocities mb_simulate_velocities(mb_host *host) {
    enum { COUNT = 120, NIGHTS = 40 }; /* in each of three seasons of 220 days */
    mb_rng *rng = mb_generator_seed(MB_NEW(host, mb_generator, 1), 0);
    mb_velocities v = {COUNT, MB_NEW(host, double, COUNT), MB_NEW(host, double, COUNT),
                       MB_NEW(host, double, COUNT)};
    for (int i = 0; i < COUNT; i++) {
        int season = i / NIGHTS;
        double time = v.times[i] = 365.0 * season +
                                   floor((i % NIGHTS + mb_uniform(rng)) * 220 / NIGHTS) +
                                   0.3 * mb_uniform(rng);
        v.sds[i] = 0.8 + 0.4 * mb_uniform(rng);
        v.values[i] = keplerian(time, 34, 5, 0.2, 1, 2) + keplerian(time, 8.3, 2.5, 0.1, 4, 5) +
                      mb_hypot(v.sds[i], 0.6) * mb_normal(rng);
    }
    return v;
}
