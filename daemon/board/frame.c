#include "frame.h"

#include <stdlib.h>
#include <string.h>

#include "bytes.h"

struct frame *frame_create(unsigned width, unsigned height)
{
    struct frame *frame =
        must_realloc(NULL, sizeof *frame + (size_t)width * height * sizeof frame->pixels[0]);
    frame->references = 1;
    frame->width = (uint16_t)width;
    frame->height = (uint16_t)height;
    return frame;
}

struct frame *frame_create_black(unsigned width, unsigned height)
{
    struct frame *frame = frame_create(width, height);
    memset(frame->pixels, 0, (size_t)width * height * sizeof frame->pixels[0]);
    return frame;
}

struct frame *frame_retain(struct frame *frame)
{
    if (frame)
        frame->references++;
    return frame;
}

void frame_release(struct frame *frame)
{
    if (frame && --frame->references == 0)
        free(frame);
}
