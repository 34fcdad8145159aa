/* What the targets for snapshots and recordings share. An input that begins as a file does is
 * restored as it is, and again with its checksum put right. Any other is a file's unpacked body. */
#pragma once

#include "archive.h"
#include "fuzz.h"

void saved_fuzz_one(enum archive_kind kind, struct reader input);
void saved_seeds(enum archive_kind kind);
