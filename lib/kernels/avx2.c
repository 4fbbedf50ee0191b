#include "kernels/kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL static __attribute__((target("avx2")))
#define KERNELS mmo_kernels_avx2
#define KERNELS_NAME "avx2"

typedef __m256 floats;
typedef __m256d doubles;
typedef int32_t mask __attribute__((vector_size(32)));

#define less(a, b) ((a) < (b))
#define choose(when, a, b) _mm256_blendv_ps(b, a, (floats)(when))
#define add_if(when, sum, x) ((sum) + _mm256_and_ps((floats)(when), x))
#define bits_of(when) ((unsigned)_mm256_movemask_ps((floats)(when)))
#define larger(a, b) _mm256_max_ps(a, b)
#define larger_ints(a, b) ((ints)_mm256_max_epi32((__m256i)(a), (__m256i)(b)))
#define negative_bits(x) bits_of(x)
#define larger_doubles(a, b) _mm256_max_pd(a, b)
#define less_bits(a, b) ((unsigned)_mm256_movemask_pd((doubles)((a) < (b))))
#define round_up(x) _mm256_ceil_pd(x)

#include "kernels/bodies.h"
#endif
