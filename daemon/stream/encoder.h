/* A part of a frame as a PNG file. */
#pragma once

#include "bytes.h"
#include "rect.h"

/* Appends the file: indexed at the smallest depth, or RGB for more than 256 colours.
 * The area is not empty, and lies inside the frame. */
void encode_png(struct buffer *out, const struct frame *frame, struct rect area);
