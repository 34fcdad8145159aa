/* Scripts for seeds. Most have tiny frames, since a fuzzer must draw each thousands of times. */
#pragma once

#include "fuzz.h"

/* Appends a script that needs a board with a preset on it. False past the last. */
bool put_scene(struct buffer *out, size_t index);
/* As operations, after those of the preset unless that is NULL. */
bool put_scene_ops(struct buffer *out, const char *preset, size_t index);
/* Appends the operations of a script that must be right. */
void put_compiled(struct buffer *out, struct reader text);
