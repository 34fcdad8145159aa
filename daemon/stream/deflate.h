/* The compressor behind a PNG's IDAT chunk. The build takes deflate_isal.c or deflate_zlib.c. */
#pragma once

#include "bytes.h"

extern const char deflate_library[];

/* Room enough for what so many bytes become. */
static inline size_t deflate_bound(size_t size)
{
    return size + size / 4 + 512;
}

/* Writes the bytes as one zlib stream, made for speed rather than size, and returns its size. */
size_t deflate_into(uint8_t *out, const uint8_t *bytes, size_t size);
