/* Finds the damage between two frames: a few rectangles that hold every pixel which differs. A
 * watcher who has the earlier frame is sent only those. */
#pragma once

#include "rect.h"

/* A browser spends about a millisecond on decoding each image, however small, so few are sent. */
enum {
    DAMAGE_RECTS_MAX = 4
};

struct damage {
    unsigned count; /* 0 if the frames are equal */
    struct rect rects[DAMAGE_RECTS_MAX];
};

/* The frames must have the same size. The rectangles do not overlap, and each has a pixel that
 * differs on each of its edges. Bands that the frames share are not read, and so stay compacted. */
struct damage damage_find(const struct frame *before, const struct frame *after);
