/* Text as UTF-8: converting a file from however an editor saved it, and reading its characters. */
#pragma once

#include "bytes.h"

enum {
    DOS_END_OF_FILE = 0x1A /* Ctrl-Z */
};

/* Appends valid UTF-8, with "\n" for each line end, and never fails. The input may be UTF-8, UTF-16
 * or UTF-32, with or without a byte-order mark. A byte that is not UTF-8 is read as
 * Windows-1252. */
void utf8_convert(struct buffer *out, const void *bytes, size_t size);

/* The character that text from utf8_convert() begins with, and how many bytes it takes. */
uint32_t utf8_character(const char *text, size_t *size);

/* The size of the character that any bytes begin with, or 0 if they are not UTF-8. There must be at
 * least one byte left. */
size_t utf8_valid_size(const uint8_t *bytes, size_t left);

/* For a message: "é" (U+00E9), or the number alone for one that would not show. */
struct character_name {
    char text[24];
};

struct character_name character_name(uint32_t character);

/* Removes a last character that truncation has cut in two. */
void utf8_mend_end(char *text);
