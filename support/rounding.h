/* Numbers as people read them. */
#ifndef MB_SUPPORT_ROUNDING_H
#define MB_SUPPORT_ROUNDING_H

typedef struct mb_rounded {
    char text[96];
} mb_rounded;

/* A number to so many significant digits, with thousands grouped; "-" for NaN. */
mb_rounded mb_rounded_to(double number, int digits);

/* The digits that show a hundredth of `sd`, however far the value is from 0. */
int mb_digits_by_sd(double value, double sd);

/* The number itself, to a thousandth of `scale` or finer, so that it prints in few digits. */
double mb_round_by_scale(double number, double scale);

/* "0.0312 ± 0.0011": two digits of the error, and the value to the same place. */
mb_rounded mb_rounded_with_error(double value, double error);

#endif
