/* The kernels over the compiler's generic vectors, which any processor can run. */
#include "kernels/kernels.h"

#include <math.h>

#define KERNEL static
#define KERNELS mmo_kernels_portable
#define KERNELS_NAME "portable"

typedef float floats __attribute__((vector_size(16)));
typedef double doubles __attribute__((vector_size(16)));
typedef int32_t mask __attribute__((vector_size(16)));

static inline floats choose(mask when, floats a, floats b)
{
    return (floats)((when & (mask)a) | (~when & (mask)b));
}

static inline unsigned bits_of(mask when)
{
    mask bits = when & (mask){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

static inline doubles larger_doubles(doubles a, doubles b)
{
    return (doubles)choose((mask)(b < a), (floats)a, (floats)b);
}

static inline unsigned less_bits(doubles a, doubles b)
{
    return (unsigned)(a[0] < b[0]) | (unsigned)(a[1] < b[1]) << 1;
}

static inline doubles round_up(doubles x)
{
    return (doubles){ceil(x[0]), ceil(x[1])};
}

#define less(a, b) ((a) < (b))
#define add_if(when, sum, x) ((sum) + (floats)((when) & (mask)(x)))
#define larger(a, b) choose(less(b, a), a, b)
#define larger_ints(a, b) ((ints)choose((b) < (a), (floats)(a), (floats)(b)))
#define negative_bits(x) bits_of((x) < 0)

#include "kernels/bodies.h"
