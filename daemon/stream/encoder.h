/* A part of a frame as a PNG file. */
#pragma once

#include "bytes.h"
#include "frame.h"

struct rect {
    uint16_t x, y, width, height;
};

/* Appends the file: indexed at the smallest depth, or RGB for more than 256 colours. */
void encode_png(struct buffer *out, const struct frame *frame, struct rect area);
