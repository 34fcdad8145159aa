/* Golden pictures: compares a frame with one, leaves evidence beside it, or rewrites it. */
#pragma once

#include <jansson.h>

#include "golden_names.h"
#include "judge.h"
#include "report.h"

/* For one whole command. Set update and zero the rest. */
struct goldens {
    bool update;
    json_t *failures; /* for each file met so far, how often a frame has differed from it */
    struct golden_names names;
};

void goldens_finish(struct goldens *goldens);

/* Set the first five and zero the rest. */
struct comparison {
    const char *path;
    const struct ignored *ignored;
    const struct frame_source *source;
    const struct buffer *png; /* the source's frame as a file, or NULL to have one made */
    struct report *report;    /* to which the evidence is attached */

    struct judgement judgement; /* for GOLDEN_DIFFERS, after which the caller finishes it */
    struct fault fault;         /* for GOLDEN_TROUBLE */
    /* When a file is first met: the path of any other that macOS and Windows would take for it. It
     * is good until the goldens are finished. */
    const char *namesake;
};

enum golden_result {
    GOLDEN_MATCHES,
    GOLDEN_UPDATED,
    GOLDEN_DIFFERS,
    GOLDEN_TROUBLE,
};

enum golden_result golden_compare(struct goldens *goldens, struct comparison *comparison);
