/* The colours in a part of a frame, and its pixels as indices into them. */
#pragma once

#include <stdbool.h>

#include "rect.h"

enum {
    CENSUS_MAX = 256
};

struct census {
    unsigned count;
    uint16_t colors[CENSUS_MAX];  /* in the order met */
    uint16_t place[FRAME_COLORS]; /* a colour's index + 1, or 0 */
};

/* False if there are more than CENSUS_MAX colours. */
bool census_take(struct census *census, const struct frame *frame, struct rect area);
/* The fewest bits that a PNG allows for an index: 1, 2, 4 or 8. */
unsigned census_depth(const struct census *census);
/* Gives a byte for each pixel. */
void census_index(const struct census *census, uint8_t *restrict indices,
                  const uint16_t *restrict pixels, size_t count);
