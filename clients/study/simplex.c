/* Exact sampling by tilted rejection.
 *
 * Independent draws with density ∝ exp(-rate × x) on [0, bound] have a joint density that depends
 * only on their sum, so given that sum they are uniform. All shares but one are drawn like that and
 * the last takes what is left; accepting with probability exp(-rate × last) restores its missing
 * factor. Any rate gives the right distribution. The one that makes the expected sum equal the
 * total is accepted about once in √count tries. */
#include "simplex.h"

#include "core/random.h"

#include <math.h>

#define NEARLY_FLAT 1e-6
#define ROUNDING 1e-12 /* relative error allowed in a sum of bounds */

static double tilted_mean(double rate, double bound)
{
    double tilt = rate * bound;
    return tilt < NEARLY_FLAT ? bound / 2 : 1 / rate - bound / expm1(tilt);
}

static double tilted_draw(uint64_t *random, double rate, double bound)
{
    double quantile = mmo_random_unit(random);
    return fmin(bound, -log1p(quantile * expm1(-rate * bound)) / rate);
}

/* Positive, and close to zero when `total` is half the sum of the bounds. */
static double balancing_rate(double total, const double *bounds, size_t count)
{
    double low = 0;
    double high = (double)count / total;
    for (int step = 0; step < 24; step++) {
        double rate = (low + high) / 2;
        double mean = 0;
        for (size_t i = 0; i < count; i++)
            mean += tilted_mean(rate, bounds[i]);
        if (mean > total)
            low = rate;
        else
            high = rate;
    }
    return high;
}

/* For a positive total of at most half the sum of the bounds. */
static void draw_light(uint64_t *random, double total, const double *bounds, size_t count,
                       double *shares)
{
    size_t last = 0; /* the widest share is the likeliest to hold the rest */
    for (size_t i = 1; i < count; i++)
        if (bounds[i] > bounds[last])
            last = i;

    double rate = balancing_rate(total, bounds, count);
    double rest;
    do {
        rest = total;
        for (size_t i = 0; i < count; i++) {
            shares[i] = i == last ? 0 : tilted_draw(random, rate, bounds[i]);
            rest -= shares[i];
        }
    } while (rest < 0 || rest > bounds[last] || mmo_random_unit(random) >= exp(-rate * rest));
    shares[last] = rest;
}

bool simplex_draw(uint64_t *random, double total, const double *bounds, size_t count,
                  double *shares)
{
    double room = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(bounds[i] >= 0))
            return false;
        room += bounds[i];
        shares[i] = 0;
    }
    if (!isfinite(room) || !(total >= 0 && total <= room * (1 + ROUNDING)))
        return false;

    /* In a heavy set it is the gaps below the bounds that are light. */
    bool heavy = total > room / 2;
    double light = heavy ? room - total : total;
    if (light > 0)
        draw_light(random, light, bounds, count, shares);
    for (size_t i = 0; heavy && i < count; i++)
        shares[i] = bounds[i] - shares[i];
    return true;
}
