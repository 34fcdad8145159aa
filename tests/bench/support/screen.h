/* What a screen of 80 x 25 characters should look like, or what a viewer has been told of it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "rect.h"

enum {
    SCREEN_COLUMNS = 80,
    CELL_WIDTH = 8,
    CELL_HEIGHT = 16,
    SCREEN_WIDTH = SCREEN_COLUMNS * CELL_WIDTH,
    SCREEN_HEIGHT = 25 * CELL_HEIGHT,
};

struct screen {
    uint8_t ink[SCREEN_HEIGHT][SCREEN_COLUMNS]; /* a bit a pixel, bit 0 leftmost */
};

/* Draws in the font of the text80x25 preset. Gives a rectangle of whole cells around the text. */
struct rect screen_write(struct screen *screen, size_t cell, const uint8_t *text, size_t size);
bool screen_holds(struct rect area);

/* The text is grey on black, so any one channel tells ink from paper. */
static inline void screen_set(struct screen *screen, unsigned x, unsigned y, uint8_t level)
{
    uint8_t *byte = &screen->ink[y][x / 8], bit = (uint8_t)(1 << x % 8);
    *byte = level >= 0x80 ? *byte | bit : *byte & ~bit;
}
