/* Lays out a board on a grid: its text or its picture, and a line of status under that. */
#pragma once

#include <jansson.h>

#include "grid.h"
#include "watched_picture.h"

enum view_mode {
    VIEW_AUTOMATIC,
    VIEW_TEXT,
    VIEW_PICTURE,
};

struct view {
    const char *board;
    bool has_true_color;
    enum view_mode mode;

    struct image picture;
    json_t *text;      /* the resource, or NULL */
    char no_text[400]; /* the daemon's reason for NULL, which is why there is no picture */
    char note[400];    /* about the keys, for the line of status */

    /* Of text that is larger than the terminal: the first row and column that show, and the cell
     * that the cursor was last followed to, with the room that the text had then. */
    unsigned top, left;
    unsigned followed_row, followed_column;
    struct terminal_size followed_room;
};

void view_finish(struct view *view);
/* Changes from text to the picture, or back. */
void view_switch(struct view *view);
/* Moves text that does not fit by so many rows. */
void view_scroll(struct view *view, int rows);
/* The grid must be blank. */
void view_draw(struct view *view, struct grid *grid);
