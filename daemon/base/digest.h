/* FNV-1a, to notice accidental change. It is stored on disk, so it must never change. */
#ifndef MMOD_BASE_DIGEST_H
#define MMOD_BASE_DIGEST_H

#include <stddef.h>
#include <stdint.h>

#define DIGEST_START UINT64_C(0xcbf29ce484222325)

static inline uint64_t digest_byte(uint64_t digest, unsigned char byte)
{
    return (digest ^ byte) * UINT64_C(0x100000001b3);
}

static inline uint64_t digest_number(uint64_t digest, uint64_t number)
{
    for (int shift = 0; shift < 64; shift += 8)
        digest = digest_byte(digest, (unsigned char)(number >> shift));
    return digest;
}

static inline uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        digest = digest_byte(digest, ((const unsigned char *)bytes)[i]);
    return digest_number(digest, size);
}

#endif
