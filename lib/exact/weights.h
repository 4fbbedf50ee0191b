/* Weights that refute a packing. For any weights y > 0, items cannot be packed if
 * Σ_i min_m y_m × size_im > Σ_m y_m × room_m. The best y solves a small linear program; it is
 * found in floating point, and nothing rests on how well. */
#ifndef MMO_EXACT_WEIGHTS_H
#define MMO_EXACT_WEIGHTS_H

#include "exact/meter.h"
#include "kernels/kernels.h"

typedef struct {
    const mmo_kernels *kernels;
    mmo_meter *meter;
    double *inverse; /* scratch for cores × cores entries */
    mmo_columns columns;
    const double *room;
    bool verdict_only; /* stop once the items are seen to fit fractionally */
} mmo_weighing;

/* Improves `weights`, which start as a positive guess, and returns the ratio of the two sides
 * above. Every item must have a finite size on some core. */
double mmo_best_weights(const mmo_weighing *weighing, float *weights);

/* Whether that ratio exceeds 1 by more than rounding can explain, for `items` items. */
static inline bool mmo_ratio_refutes(double ratio, int items)
{
    return ratio > 1 + ((double)items / MMO_LANES + 12) * 0x1p-24;
}

#endif
