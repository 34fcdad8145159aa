/* Where one pixel of a frame came from. See docs/inspect.md. */
#pragma once

#include <jansson.h>

#include "take.h"

/* The resource `pixel`, which the caller releases; or NULL, with a fault. */
json_t *pixel_describe(const struct take *frame, uint64_t number, struct reader query,
                       struct fault *fault);
