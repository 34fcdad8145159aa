/* Finds the write that made a change, among those of the last frames before it.
 *
 * Often the pixel's two descriptions differ only in a byte of memory or an entry of the DAC, and
 * the write is then the one that put the new value there. Otherwise it is the write after which the
 * frame would have come out as it did, even if nobody had written again. */
#pragma once

#include "bisection.h"
#include "cause.h"
#include "change_scan.h"

/* A byte or a colour whose new value explains a pixel's. */
struct changed_value {
    enum {
        CHANGED_NOTHING,
        CHANGED_BYTE,
        CHANGED_COLOR,
        CHANGED_OVERLAY_COLOR,
    } kind;
    uint32_t address; /* or the colour's index */
    uint16_t value;
};

/* It must not be moved once it has begun. */
struct blame {
    /* The results. `cause` is released with the rest. */
    json_t *cause;
    struct moment moment; /* just after the write, or else the same as `shown` */
    struct moment shown;  /* which completes the frame that changed, or has no signal */

    enum {
        BLAME_FRAME_BEFORE,
        BLAME_FRAME,
        BLAME_START,
        BLAME_BISECTION,
        BLAME_BEFORE_WRITE,
        BLAME_AFTER_WRITE,
    } stage;
    struct subject subject;
    struct change change;

    unsigned x, y;        /* the subject's pixel, or one that was lit */
    json_t *pixel_before; /* its description */
    struct blink_counts blink_counts;
    struct changed_value changed;
    uint64_t pixel_time;

    bisection_test *tests[3]; /* those that are still to be tried, and then NULL */
    struct bisection bisection;
    struct op input;
    struct before_write before_write;
};

void blame_begin(struct blame *blame, struct subject subject, struct change change);
/* The same for a signal that was there at one moment, and not at a later one. */
void blame_begin_for_signal(struct blame *blame, struct moment start, struct moment end);
/* Also accepts one that is zeroed. */
void blame_finish(struct blame *blame);
/* Fails as replay_seek() does. */
enum work_state blame_proceed(struct blame *blame, struct replay *replay, struct machine *live,
                              long *budget, struct fault *fault);
