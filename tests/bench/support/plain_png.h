/* The reference for encoding: libpng with its default settings. */
#pragma once

#include "frame.h"

struct png_cost {
    double seconds;
    size_t bytes;
};

/* As 8-bit indexed, or as RGB with more than 256 colours. The palette and the rows are ready
 * before the clock starts. */
struct png_cost plain_png_cost(const struct frame *frame);
