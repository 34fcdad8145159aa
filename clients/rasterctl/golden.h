/* Golden pictures: compares a frame with one, leaves evidence beside it, or rewrites it. */
#pragma once

#include <jansson.h>

#include "picture.h"

/* For one whole command. Set update and zero the rest. */
struct goldens {
    bool update;
    json_t *failures; /* for each path met so far, how often a frame has differed from it */
};

void goldens_finish(struct goldens *goldens);

struct comparison {
    const char *path;
    const struct picture *frame;
    const struct buffer *png;  /* the same frame */
    struct buffer *got, *more; /* take the account of a difference: see struct failure */
    struct fault *fault;       /* takes the cause of trouble */
};

enum golden_result {
    GOLDEN_MATCHES,
    GOLDEN_UPDATED,
    GOLDEN_DIFFERS,
    GOLDEN_TROUBLE,
};

enum golden_result golden_compare(struct goldens *goldens, const struct comparison *comparison);
