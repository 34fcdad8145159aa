/* The lines of a font that is a text file, however an editor saved it. */
#pragma once

#include "bytes.h"
#include "fault.h"

#define FONT_BLANKS " \t"
#define FONT_HEX_DIGITS "0123456789ABCDEFabcdef"

struct font_text {
    const char *format; /* its name, for messages */
    const char *line; /* the present one, without blanks around it; good until the text is closed */
    unsigned line_number;
    struct buffer decoded; /* private, as is the rest */
    size_t next;
};

/* Fails if there is a zero byte, though the lines can still be read. Close the text either way. */
bool font_text_open(struct font_text *text, const char *format, struct reader file,
                    struct fault *fault);
void font_text_close(struct font_text *text);
/* Moves to the next line that is not empty. False if there is none. */
bool font_text_next(struct font_text *text);
/* Fails with a message which says that the present line is not what was wanted. */
bool font_text_fail(const struct font_text *text, const char *wanted, struct fault *fault);

/* Puts the bytes that `count` hex digits spell. An odd last digit is the high half of a byte. */
void font_text_put_hex(struct buffer *out, const char *digits, size_t count);
