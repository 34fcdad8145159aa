/* A clip before it is a file: its first picture, and then each rectangle that changed, with the
 * time at which it did. A file begins with its size and its palette, which are known only when all
 * the pictures have been seen, so the rectangles wait here, compressed.
 *
 * Every picture lies at the top left of a black canvas, which is as wide as the widest and as high
 * as the highest. Only one thread at a time may use a list, and no function here fails. */
#pragma once

#include "bytes.h"
#include "palette_count.h"
#include "rect.h"

/* The delays that a kind of file can hold, and that browsers then keep. */
struct clip_timing {
    unsigned tick_ms, shortest_ms;
};

struct change {
    struct rect area;
    uint32_t start_ms, delay_ms;
    size_t offset, size; /* in the list's compressed pixels */
};

struct change_list {
    struct clip_timing timing;
    uint16_t width, height; /* of the canvas */
    size_t count;
    struct palette_count palette_count; /* see change_list_palette() */
    bool is_colorful;
    struct buffer changes, pixels;

    /* What the changes so far add up to, and the picture that waits for its time to be shown. NULL
     * is black. */
    struct frame *shown, *waiting;
    uint32_t waiting_ms;
};

void change_list_init(struct change_list *list, struct clip_timing timing);
void change_list_finish(struct change_list *list);
size_t change_list_footprint(const struct change_list *list);

/* Shows the frame, which it retains, from so many seconds on. Times never fall, and the first is 0.
 * NULL is no signal, and may not come first. Each time is rounded by itself, so errors do not add
 * up. A picture that would follow the last too soon comes a little late, or is left out if another
 * has come by then. Returns how many pixels it compressed, as a measure of the work. */
size_t change_list_show(struct change_list *list, struct frame *frame, double seconds);
/* Ends a clip that has had a picture. The functions below are for afterwards. Returns the same. */
size_t change_list_end(struct change_list *list, double seconds);

/* The first change covers the whole canvas. */
struct change change_list_get(const struct change_list *list, size_t index);
/* Returns a frame of the size of that change's area, which the caller releases. */
struct frame *change_list_pixels(const struct change_list *list, size_t index);
/* The colours of the whole clip, or NULL if they are more than 256. */
const struct palette_count *change_list_palette(const struct change_list *list);
