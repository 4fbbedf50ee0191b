/* Kolmogorov-Smirnov tests of the generator, against formulas and against plain rejection. */
#include "core/random.h"
#include "study/simplex.h"

#include <math.h>
#include <stdlib.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum {
    SAMPLES = 10000,
    MOST_SHARES = 60
};

/* A right distribution passes this 99.99 % of the time, for a distance times √(sample size). */
#define CRITICAL 2.23

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Of values that should be uniform on [0, 1]. */
static double distance_from_uniform(double *values)
{
    qsort(values, SAMPLES, sizeof *values, by_value);
    double distance = 0;
    for (int i = 0; i < SAMPLES; i++)
        distance = fmax(distance, fabs(values[i] - (i + 0.5) / SAMPLES));
    return distance * sqrt(SAMPLES);
}

static double distance_between(double *a, double *b)
{
    qsort(a, SAMPLES, sizeof *a, by_value);
    qsort(b, SAMPLES, sizeof *b, by_value);
    int widest = 0;
    for (int i = 0, j = 0; i < SAMPLES && j < SAMPLES;) {
        if (a[i] <= b[j])
            i++;
        else
            j++;
        widest = abs(i - j) > widest ? abs(i - j) : widest;
    }
    return (double)widest / SAMPLES * sqrt(SAMPLES / 2.0);
}

static void draw_checked(uint64_t *random, double total, const double *bounds, size_t count,
                         double *shares)
{
    assert_true(simplex_draw(random, total, bounds, count, shares));
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        assert_true(shares[i] >= 0 && shares[i] <= bounds[i]);
        sum += shares[i];
    }
    assert_true(fabs(sum - total) < 1e-9);
}

/* Where no bound binds, each share of 1, or each gap below 1 in a set that is 1 short of full,
 * follows Beta(1, count - 1). */
static void check_beta(size_t count, bool nearly_full)
{
    static double first[SAMPLES], last[SAMPLES];
    double bounds[MOST_SHARES], shares[MOST_SHARES];
    uint64_t random = count;
    for (size_t i = 0; i < count; i++)
        bounds[i] = 1;
    for (int sample = 0; sample < SAMPLES; sample++) {
        draw_checked(&random, nearly_full ? (double)count - 1 : 1, bounds, count, shares);
        first[sample] = pow(nearly_full ? shares[0] : 1 - shares[0], (double)count - 1);
        last[sample] =
            pow(nearly_full ? shares[count - 1] : 1 - shares[count - 1], (double)count - 1);
    }
    assert_true(distance_from_uniform(first) < CRITICAL);
    assert_true(distance_from_uniform(last) < CRITICAL);
}

static void shares_follow_the_beta_distribution(void **state)
{
    (void)state;
    check_beta(2, false);
    check_beta(20, false);
    check_beta(MOST_SHARES, true);
}

enum {
    COUNT = 5,
    STATISTICS = COUNT + 2
};
static const double uneven[COUNT] = {0.2, 0.9, 0.5, 1, 0.35};

/* Uniform on the whole simplex, and thrown away if it breaks a bound. */
static void draw_by_rejection(uint64_t *random, double total, double *shares)
{
    for (bool kept = false; !kept;) {
        double sum = 0;
        for (int i = 0; i < COUNT; i++)
            sum += shares[i] = -log1p(-mmo_random_unit(random));
        kept = true;
        for (int i = 0; i < COUNT; i++) {
            shares[i] *= total / sum;
            kept = kept && shares[i] <= uneven[i];
        }
    }
}

/* A plausible wrong method: uniform under the bounds, then scaled to the total. */
static void draw_by_scaling(uint64_t *random, double total, double *shares)
{
    double sum = 0;
    for (int i = 0; i < COUNT; i++)
        sum += shares[i] = uneven[i] * mmo_random_unit(random);
    for (int i = 0; i < COUNT; i++)
        shares[i] *= total / sum;
}

static void draw_by_tilting(uint64_t *random, double total, double *shares)
{
    draw_checked(random, total, uneven, COUNT, shares);
}

typedef void method(uint64_t *random, double total, double *shares);

/* Each share, and two statistics that depend on how shares vary together. */
static void sample(method *draw, uint64_t random, double total, double (*values)[SAMPLES])
{
    for (int i = 0; i < SAMPLES; i++) {
        double shares[COUNT];
        draw(&random, total, shares);
        for (int share = 0; share < COUNT; share++)
            values[share][i] = shares[share];
        values[COUNT][i] = shares[1] - shares[3];
        values[COUNT + 1][i] = shares[0] * shares[2] * shares[4];
    }
}

static double distance_from_rejection(method *draw, double total)
{
    static double ours[STATISTICS][SAMPLES], reference[STATISTICS][SAMPLES];
    sample(draw, 1, total, ours);
    sample(draw_by_rejection, 2, total, reference);
    double distance = 0;
    for (int i = 0; i < STATISTICS; i++)
        distance = fmax(distance, distance_between(ours[i], reference[i]));
    return distance;
}

static void bounded_shares_match_plain_rejection(void **state)
{
    (void)state;
    assert_true(distance_from_rejection(draw_by_tilting, 0.8) < CRITICAL);
    assert_true(distance_from_rejection(draw_by_tilting, 1.475) < CRITICAL); /* half the bounds */
    assert_true(distance_from_rejection(draw_by_tilting, 1.9) < CRITICAL);
    assert_true(distance_from_rejection(draw_by_scaling, 0.8) > CRITICAL);
}

static void corners_are_reached_and_what_lies_outside_is_refused(void **state)
{
    (void)state;
    uint64_t random = 3;
    double shares[COUNT];
    draw_checked(&random, 0, uneven, COUNT, shares);
    draw_checked(&random, 2.95, uneven, COUNT, shares);
    draw_checked(&random, 1e-300, uneven, COUNT, shares);
    draw_checked(&random, 0.15, uneven, 1, shares);
    draw_checked(&random, 0.4, (double[]){0, 1e-15, 1}, 3, shares);
    assert_false(simplex_draw(&random, 2.951, uneven, COUNT, shares));
    assert_false(simplex_draw(&random, -1, uneven, COUNT, shares));
    assert_false(simplex_draw(&random, NAN, uneven, COUNT, shares));
    assert_false(simplex_draw(&random, 1, (double[]){-1, 3}, 2, shares));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_follow_the_beta_distribution),
        cmocka_unit_test(bounded_shares_match_plain_rejection),
        cmocka_unit_test(corners_are_reached_and_what_lies_outside_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
