#include "kernels/kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL static __attribute__((target("avx512f")))
#define KERNELS mmo_kernels_avx512
#define KERNELS_NAME "avx512"

typedef __m512 floats;
typedef __m512d doubles;
typedef __mmask16 mask;

#define less(a, b) _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)
#define choose(when, a, b) _mm512_mask_blend_ps(when, b, a)
#define add_if(when, sum, x) _mm512_mask_add_ps(sum, when, sum, x)
#define bits_of(when) ((unsigned)(when))
#define larger(a, b) _mm512_max_ps(a, b)
#define larger_ints(a, b) ((ints)_mm512_max_epi32((__m512i)(a), (__m512i)(b)))
#define negative_bits(x) _mm512_cmplt_epi32_mask((__m512i)(x), _mm512_setzero_si512())
#define larger_doubles(a, b) _mm512_max_pd(a, b)
#define less_bits(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define round_up(x) _mm512_roundscale_pd(x, _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC)

#include "kernels/bodies.h"
#endif
