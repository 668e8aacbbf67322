/* The built-in `rv` as a user of a nested sampler writes it: a plain density on the unit cube, with
 * no angles declared and no gradient. Coordinates: offset, jitter, and five for each planet. */
#include <math.h>
#include <modebench/model.h>

enum { MOST = 200 };
static const double *times, *velocities;
static double noise[MOST][MOST], axes[MOST][MOST]; /* the first ends up diagonal */
static int count;

static void turn(double *a, double *b, double c, double s) {
    double kept = *a;
    *a = c * kept - s * *b;
    *b = s * kept + c * *b;
}

/* By Jacobi's rotations. */
static void diagonalise(void) {
    for (int sweep = 0; sweep < 12; sweep++)
        for (int p = 0; p < count; p++)
            for (int q = p + 1; q < count; q++) {
                if (fabs(noise[p][q]) < 1e-14)
                    continue;
                double angle = atan(2 * noise[p][q] / (noise[q][q] - noise[p][p])) / 2,
                       c = cos(angle), s = sin(angle);
                for (int k = 0; k < count; k++) {
                    turn(&noise[k][p], &noise[k][q], c, s);
                    turn(&axes[k][p], &axes[k][q], c, s);
                }
                for (int k = 0; k < count; k++)
                    turn(&noise[p][k], &noise[q][k], c, s);
            }
}

void modebench_data(mb_data *data) {
    const double *sds = mb_column_at(data, 2);
    times = mb_column_at(data, 0);
    velocities = mb_column_at(data, 1);
    count = data->rows < MOST ? data->rows : MOST;
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++) {
            double lag = times[i] - times[k];
            noise[i][k] = 3 * exp(-(4 * pow(sin(M_PI * lag / 20), 2) + lag * lag / 2500) / 2) +
                          (i == k) * sds[i] * sds[i];
            axes[i][k] = i == k;
        }
    diagonalise();
}

static void subtract_planet(const double *u, double *residuals) {
    double period = 1.25 * pow(8000, u[0]), amplitude = pow(1000, u[1]) - 1,
           e = 0.2 * sqrt(-2 * log1p(u[2] * expm1(-12.5))), root = sqrt(1 - e * e),
           along = root * root * cos(2 * M_PI * u[3]), across = root * sin(2 * M_PI * u[3]);
    for (int i = 0; i < count; i++) {
        double mean = 2 * M_PI * remainder(u[4] + times[i] / period, 1),
               anomaly = mean + copysign(0.85 * e, mean), s = 0, c = 1, step = 1;
        for (int k = 0; k < 30 && fabs(step) > 1e-4; k++) { /* Halley's method */
            s = sin(anomaly), c = cos(anomaly);
            double gap = anomaly - e * s - mean, slope = 1 - e * c;
            anomaly -= step = gap / (slope - gap * e * s / 2 / slope);
        }
        turn(&s, &c, 1 - step * step / 2, step);
        residuals[i] -= amplitude * (along * c - across * s) / (1 - e * c);
    }
}

double log_density(const double *u, int dim) {
    double residuals[MOST], along[MOST] = {0}, jitter = pow(100, u[1]) - 1, sum = 0;
    for (int i = 0; i < count; i++)
        residuals[i] = velocities[i] - (2000 * u[0] - 1000);
    for (int first = 2; first + 5 <= dim; first += 5)
        subtract_planet(u + first, residuals);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < MOST; k++)
            along[k] += residuals[i] * axes[i][k];
    for (int k = 0; k < count; k++) {
        double variance = noise[k][k] + jitter * jitter;
        sum += along[k] * along[k] / variance + log(2 * M_PI * variance);
    }
    return -sum / 2;
}
