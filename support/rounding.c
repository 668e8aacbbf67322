#include "support/rounding.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static mb_rounded with_decimals(double number, int decimals) {
    char plain[48];
    snprintf(plain, sizeof plain, "%.*f", decimals > 0 ? decimals : 0, number);
    const char *in = plain + (plain[0] == '-' && !plain[strspn(plain, "-0.")]); /* no "-0.00" */
    mb_rounded figure = {""};
    char *out = figure.text;
    if (*in == '-')
        *out++ = *in++;
    size_t whole = strcspn(in, ".");
    for (size_t i = 0; in[i]; i++) {
        if (whole > 4 && i > 0 && i < whole && (whole - i) % 3 == 0)
            *out++ = ',';
        *out++ = in[i];
    }
    return figure;
}

static int magnitude(double number) {
    return (int)floor(log10(fabs(number)));
}

mb_rounded mb_rounded_to(double number, int digits) {
    mb_rounded figure = {"-"};
    if (!isfinite(number))
        return figure;
    if (number == floor(number) && fabs(number) < 1e15)
        return with_decimals(number, 0);
    if (fabs(number) >= 1e-5 && fabs(number) < 1e15)
        return with_decimals(number, digits - 1 - magnitude(number * (1 + 0.5 * pow(10, -digits))));
    snprintf(figure.text, sizeof figure.text, "%.*e", digits - 1, number);
    return figure;
}

mb_rounded mb_rounded_with_error(double value, double error) {
    if (!isfinite(value) || !isfinite(error) || error <= 1e-12 * fabs(value))
        return mb_rounded_to(value, 4);
    int decimals = 1 - magnitude(error);
    mb_rounded figure;
    if (decimals > 8 || fabs(value) >= 1e15 || error >= 1e15) {
        int digits = value == 0 ? 0 : magnitude(value) + decimals;
        snprintf(figure.text, sizeof figure.text, "%.*e ± %.1e", digits > 0 ? digits : 0, value,
                 error);
    } else {
        snprintf(figure.text, sizeof figure.text, "%.40s ± %.40s",
                 with_decimals(value, decimals).text, with_decimals(error, decimals).text);
    }
    return figure;
}

int mb_digits_by_sd(double value, double sd) {
    if (!(sd > 0) || value == 0)
        return 3;
    return (int)fmin(17, fmax(1, 3 + floor(log10(fabs(value))) - floor(log10(sd))));
}

double mb_round_by_scale(double number, double scale) {
    double places = 3 - floor(log10(scale)), unit = pow(10, fabs(places));
    if (!(fabs(places) <= 22)) /* the unit would not be exact */
        return number;
    return places > 0 ? round(number * unit) / unit : round(number / unit) * unit;
}
