/* The built-in fonts, compiled from the text art in this folder. */
#pragma once

#include <stdint.h>

/* The text font's memory at power-on: 2 banks x 128 codes x 16 lines x 4 bytes. */
extern const uint8_t font_text_rom[0x4000];

/* The M5C6847's character generator: 12 lines a glyph, bit 7 leftmost. */
extern const uint8_t font_vdg_rom[64][12];
