/* A recording or a snapshot, written out as a script that makes the same board. */
#pragma once

#include "archive.h"

/* To standard output. Gives an exit status. */
int listing_print(const struct archive *archive);
