#include "kernels/kernels.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define KERNEL static
#define KERNELS mmo_kernels_neon
#define KERNELS_NAME "neon"

typedef float32x4_t floats;
typedef float64x2_t doubles;
typedef uint32x4_t mask;

#define less(a, b) vcltq_f32(a, b)
#define choose(when, a, b) vbslq_f32(when, a, b)
#define add_if(when, sum, x) ((sum) + (floats)((when) & (mask)(x)))
#define bits_of(when) vaddvq_u32((when) & (mask){1, 2, 4, 8})
#define larger(a, b) vmaxq_f32(a, b)
#define larger_ints(a, b) ((ints)vmaxq_s32((int32x4_t)(a), (int32x4_t)(b)))
#define negative_bits(x) bits_of(vcltzq_s32((int32x4_t)(x)))
#define larger_doubles(a, b) vmaxq_f64(a, b)
#define less_bits(a, b) ((unsigned)vaddvq_u64(vcltq_f64(a, b) & (uint64x2_t){1, 2}))
#define round_up(x) vrndpq_f64(x)

#include "kernels/bodies.h"
#endif
