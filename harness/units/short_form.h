/* The short form of a unit and its options: NAME[:key=value,...], with a list as key=[1,2,4]. */
#ifndef MB_HARNESS_UNITS_SHORT_FORM_H
#define MB_HARNESS_UNITS_SHORT_FORM_H

#include "support/json.h"

/* Returns {"name": NAME, key: value, ...}, with every plain value still text; or NULL. */
mb_json *mb_short_form_parse(const char *spec, mb_error *error);

/* One value of that form, likewise. */
mb_json *mb_short_form_value(const char *text, mb_error *error);

/* Turns each text within `value` that reads as a number, true or false into that. */
void mb_short_form_convert(mb_json *value);

#endif
