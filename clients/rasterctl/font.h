/* Font files made into a bank of the board's text font.
 *
 * FreeType has no driver for PSF, the format that most of these fonts come in, so it would be a
 * large dependency for BDF alone, which is a few keywords and rows of hex. */
#pragma once

#include "bytes.h"
#include "fault.h"

enum {
    FONT_CODES = 128,
    FONT_SIDE = 16, /* the most dots across a glyph, and lines down it */
    FONT_BANK_SIZE = FONT_CODES * FONT_SIDE * 4,
    FONT_FILE_MAX = 64 << 20, /* unpacked */
};

struct glyph {
    bool present;
    unsigned width;
    uint16_t lines[FONT_SIDE]; /* bit 0 is leftmost */
};

struct font {
    struct glyph glyphs[FONT_CODES];
    unsigned width; /* for a code that has no glyph */
};

/* Takes PSF 1, PSF 2 and BDF, each also gzipped. */
bool font_read(struct font *font, struct reader file, struct fault *fault);
/* The glyphs begin at the cell's line top. */
void font_encode(const struct font *font, size_t top, uint8_t bank[FONT_BANK_SIZE]);

/* The readers, which are given a zeroed font, and what they share. */
bool psf_is(struct reader file);
bool psf_read(struct font *font, struct reader file, struct fault *fault);
bool bdf_read(struct font *font, struct reader file, struct fault *fault);
bool font_check_size(int64_t width, int64_t height, struct fault *fault);
