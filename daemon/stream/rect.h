/* A part of a frame. */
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

/* The first pixel of the area's own row y. */
static inline const uint16_t *rect_row(const struct frame *frame, struct rect area, size_t y)
{
    return frame_row(frame, area.y + (unsigned)y) + area.x;
}
