/* Where two frames differ. */
#pragma once

#include "rect.h"

/* A browser spends about a millisecond on each image, however small, so there are few. */
enum {
    DAMAGE_RECTS_MAX = 4
};

struct damage {
    unsigned count; /* 0 if the frames are equal */
    struct rect rects[DAMAGE_RECTS_MAX];
};

/* For frames of one size. The rectangles do not overlap, hold every pixel that differs, and have
 * such a pixel on each of their edges. */
struct damage damage_find(const struct frame *before, const struct frame *after);
