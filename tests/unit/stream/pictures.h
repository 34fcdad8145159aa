/* Frames to test with, and PNG files read back by libpng. */
#pragma once

#include "bytes.h"
#include "rect.h"

/* The same numbers on every run. */
unsigned random_below(unsigned limit);
struct rect random_rect(const struct frame *frame);

/* Counted row after row. */
uint16_t *pixel_to_draw(struct frame *frame, size_t index);

struct frame *plain_frame(unsigned width, unsigned height, uint16_t color);
/* Noise with exactly so many colours, if there are as many pixels. */
struct frame *noisy_frame(unsigned width, unsigned height, unsigned colors);
/* Unlike frame_copy(), these share nothing. */
struct frame *copy_frame(const struct frame *frame);
struct frame *copy_in_bands(const struct frame *frame, unsigned band_rows);
/* Changes every pixel of the area. */
void invert(struct frame *frame, struct rect area);
void assert_frames_equal(const struct frame *a, const struct frame *b);

/* Draws a PNG file, which must fit, at (x, y). Returns the area that it covers. */
struct rect draw_png(struct frame *canvas, uint16_t x, uint16_t y, const uint8_t *file,
                     size_t size);
