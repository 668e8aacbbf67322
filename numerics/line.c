#include "numerics/line.h"

#include <math.h>

enum { CELLS = 400 };

mb_line_moments mb_integrate_line(mb_line_density *log_density, double parameter, double low,
                                  double cut, double high) {
    const double nodes[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)},
                 weights[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double mass = 0, first = 0, second = 0, below = 0;
    for (int side = 0; side < 2; side++) {
        double from = side ? cut : low, width = ((side ? high : cut) - from) / CELLS;
        below = mass;
        for (int cell = 0; cell < CELLS; cell++) {
            for (int i = 0; i < 3; i++) {
                double x = from + (cell + nodes[i]) * width,
                       part = weights[i] * width * exp(log_density(x, parameter));
                mass += part;
                first += part * x;
                second += part * x * x;
            }
        }
    }
    return (mb_line_moments){log(mass), first / mass, second / mass, below / mass};
}
