/* A picture as the monitor shows it. Shared by reference, and never changed once it is whole. */
#pragma once

#include <stdint.h>

enum {
    FRAME_SIDE_MAX = 4096,
    FRAME_PIXELS_MAX = 2097152,
    FRAME_COLORS = 4096,
    FRAME_CODE_SCALE = 17, /* from a DAC's 4 bits to 8 */
};

struct frame {
    unsigned references;
    uint16_t width, height;
    uint16_t pixels[]; /* row after row; each holds the three DAC codes, 0x0RGB */
};

/* With one reference, and pixels that are not yet set. */
struct frame *frame_create(unsigned width, unsigned height);
struct frame *frame_create_black(unsigned width, unsigned height);
/* Both take NULL. */
struct frame *frame_retain(struct frame *frame);
void frame_release(struct frame *frame);

static inline void frame_color_to_rgb(uint16_t color, uint8_t rgb[3])
{
    rgb[0] = (uint8_t)((color >> 8) * FRAME_CODE_SCALE);
    rgb[1] = (uint8_t)((color >> 4 & 0xF) * FRAME_CODE_SCALE);
    rgb[2] = (uint8_t)((color & 0xF) * FRAME_CODE_SCALE);
}
