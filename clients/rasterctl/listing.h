/* A recording or a snapshot, written out as a script that makes the same board. */
#pragma once

#include "archive.h"

void listing_put(struct buffer *out, const struct archive *archive);
