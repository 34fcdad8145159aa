/* Screens full of characters. The same seed gives the same ones. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    TEXT_CELLS = 80 * 25
};

typedef void text_maker(uint8_t text[TEXT_CELLS], uint32_t *seed);

/* Any printable ASCII. */
void text_of_noise(uint8_t text[TEXT_CELLS], uint32_t *seed);
/* Harder to beat libpng on than noise, since libpng gets through it sooner. */
void text_of_words(uint8_t text[TEXT_CELLS], uint32_t *seed);

/* For limits up to 65,536. */
size_t random_below(uint32_t *seed, size_t limit);
