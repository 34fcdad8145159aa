/* Encodes a part of a frame as a PNG file. The same pixels always give the same bytes. */
#pragma once

#include "bytes.h"
#include "palette_count.h"
#include "rect.h"

/* Appends the file to out. It is indexed at the smallest depth that holds the area's colours, or
 * RGB if there are more than 256. The area must lie inside the frame, and not be empty. It cannot
 * fail. Several threads may encode at once, if their frames share no band. Returns the file's bits
 * for each pixel. */
unsigned encode_png(struct buffer *out, const struct frame *frame, struct rect area);

/* ---- The parts of a file, for one that is animated. A palette of NULL means RGB. ---- */

/* Puts the lowest size bytes of a number, the highest of them first. */
void put_big_endian(struct buffer *out, size_t value, unsigned size);
/* Returns where the chunk starts. The caller appends its data, and then ends it. */
size_t chunk_begin(struct buffer *out, const char type[4]);
void chunk_end(struct buffer *out, size_t start);
/* The signature and IHDR; and PLTE, if there is a palette. */
void chunk_put_header(struct buffer *out, struct rect area, const struct palette_count *palette);
void chunk_put_palette(struct buffer *out, const struct palette_count *palette);
/* What IDAT would hold for the whole frame. A palette must have all of the frame's colours. */
void encode_png_rows(struct buffer *out, const struct frame *frame,
                     const struct palette_count *palette_count);
