/* One `expect` statement of a script, parsed. judge.h says whether it holds.
 * See docs/test-authors/testing.md. */
#pragma once

#include "compiler.h"
#include "image.h"

enum expectation_kind {
    EXPECT_IN,
    EXPECT_TEXT,
    EXPECT_PIXEL,
    EXPECT_FRAME,
    EXPECT_MEMORY,
    EXPECT_KEY,
};

struct expectation {
    enum expectation_kind kind;
    char *statement, *hint;  /* as they were written; the hint is the line's comment, or empty */
    uint32_t operand_column; /* of the key or the path, for a mistake that shows only later */
    char *resource;          /* that it is judged by; NULL for EXPECT_IN and EXPECT_MEMORY */
    char *name;              /* EXPECT_KEY's key, in lower case, or EXPECT_FRAME's path */
    struct buffer text;      /* EXPECT_TEXT's string, EXPECT_KEY's value, or EXPECT_MEMORY's data */
    char *moment;            /* after `at`, which is then in the resource's query too; or NULL */
    char *monitor;           /* after `on`, such as "monitor?type=vga"; or NULL for the frame */
    struct ignored ignored;  /* by EXPECT_FRAME */
    uint64_t x, y;           /* of a cell or a pixel; for EXPECT_MEMORY, x is the address */
    union {
        uint64_t colour; /* EXPECT_PIXEL's */
        struct {
            uint8_t port, bytes;
            uint64_t value, mask;
        } in;
        struct wanted_value {
            bool is_string, is_number, is_expression, has_margin;
            enum bound {
                BOUND_NONE,
                BOUND_LEAST,
                BOUND_MOST,
            } bound;
            long double number, margin;
        } value;
    };
};

/* Reads the rest of a line that began with `expect` into a zeroed expectation. A failure fills the
 * lexer's fault. Call expectation_finish() whatever the result. */
bool expectation_parse(struct expectation *expectation, struct compiler *compiler);
/* Reads the end of such a line, and keeps the statement and its hint. */
bool expectation_end(struct expectation *expectation, struct compiler *compiler);
void expectation_finish(struct expectation *expectation);
