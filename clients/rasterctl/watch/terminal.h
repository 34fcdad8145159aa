/* The user's terminal, on standard input and output. While it is open it shows its alternate screen
 * and passes every key on at once. It is put back as it was on closing, on any signal that ends the
 * program, and for as long as the program is suspended. A process has only one. */
#pragma once

#include <stdbool.h>

struct terminal_size {
    unsigned columns, rows;
};

/* Says why not, unless there is a terminal that can show a board. Gives an exit status. */
int terminal_check(void);
/* Returns 0 or an errno value. */
int terminal_open(void);
void terminal_close(void);

/* At least 1 x 1. */
struct terminal_size terminal_size(void);
/* Whether the environment says that it takes 24-bit colours. */
bool terminal_has_true_color(void);
/* A descriptor that is readable when all must be drawn again: after a resize or a suspension. */
int terminal_redraw_descriptor(void);
/* Whether that has happened since the last call. */
bool terminal_wants_redraw(void);
