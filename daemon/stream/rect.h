/* A rectangular part of a frame, in pixels from its top left corner. */
#pragma once

#include <stddef.h>

#include "frame.h"

struct rect {
    uint16_t x, y, width, height;
};

static inline struct rect rect_of_frame(const struct frame *frame)
{
    return (struct rect){.width = frame->width, .height = frame->height};
}

static inline size_t rect_pixels(struct rect area)
{
    return (size_t)area.width * area.height;
}

/* Returns the area's first pixel in row y, counted from the area's top. The pointer is good until
 * the frame is compacted. */
static inline const uint16_t *rect_row(const struct frame *frame, struct rect area, size_t y)
{
    return frame_row(frame, area.y + (unsigned)y) + area.x;
}
