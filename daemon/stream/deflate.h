/* The compressor behind a PNG's IDAT chunk. */
#pragma once

#include "bytes.h"

/* Appends the bytes as one zlib stream, made for speed rather than size. */
void deflate_put(struct buffer *out, const uint8_t *bytes, size_t size);
