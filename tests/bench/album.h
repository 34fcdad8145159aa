/* What a viewer was sent. It is only kept while the clock runs, and decoded afterwards. */
#pragma once

#include "caller.h"

struct rectangle {
    uint32_t x, y, width, height;
    struct reader png;
};

/* Takes the next of a picture's rectangles. Its size is read from the PNG's header. */
struct rectangle rectangle_take(struct reader *rectangles);

/* An album is a buffer of rectangles. */
void album_add(struct buffer *album, struct picture picture);
/* Stops a text board's clock and makes a last change. Returns the number of the frame that shows
 * it. */
uint64_t album_stop_board(struct channel *driver);
/* Draws the rectangles in order. They must give the last frame of the driver's board. */
void album_check(const struct buffer *album, struct channel *driver);
