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
/* Appends only what IDAT would hold for the whole frame, for a file whose palette is given. That
 * must have all of the frame's colours; NULL means RGB. */
void encode_png_rows(struct buffer *out, const struct frame *frame,
                     const struct palette_count *palette_count);
