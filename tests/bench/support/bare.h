/* The floor for drawing: loops with no chip model, that write a byte a pixel through a table. */
#pragma once

#include <stdint.h>

struct bare_job {
    const uint8_t *memory; /* display RAM */
    const uint8_t *glyphs; /* 16 bytes for each code, bit 0 leftmost */
    const uint8_t *table;  /* from the DAC's index to the byte to write */
    unsigned width, height;
};

typedef void bare_loop(const struct bare_job *job, uint8_t *restrict out);

/* 80 x 25 cells of 8 x 16. */
void bare_text(const struct bare_job *job, uint8_t *restrict out);
/* The VDG's 256 x 192 in two colours. Its border is filled, not looked up. */
void bare_vdg(const struct bare_job *job, uint8_t *restrict out);
void bare_bitmap(const struct bare_job *job, uint8_t *restrict out);
