/* What a viewer was sent. It is only kept while the clock runs, and decoded afterwards. */
#pragma once

#include "caller.h"

struct rectangle {
    uint32_t x, y, width, height;
    struct reader png;
};

/* Reads the next of a picture's rectangles. Its size is read from the PNG's header. */
struct rectangle rectangle_read(struct reader *rectangles);

/* Appends the picture's rectangles to those received so far. */
void received_add(struct buffer *received, struct picture picture);
/* Stops a text board's clock and makes a last change. Returns the number of the frame that shows
 * it. */
uint64_t received_stop_board(struct channel *driver);
/* Draws the rectangles in order. They must give the last frame of the driver's board. */
void received_check(const struct buffer *received, struct channel *driver);
