/* Writes a board or a transcript as numbered fields, for snapshots, and reads it back. Each device
 * lists its own fields: see board/saved_field.h. */
#pragma once

#include "transcript.h"

/* Both append to `out`. */
void serialise_board(struct buffer *out, const struct board *board);
void serialise_transcript(struct buffer *out, const struct transcript *transcript);

/* A snapshot comes from a client, so these trust nothing in it. They fail if a field is unknown,
 * cut short or out of range, or if fields contradict each other; the struct is then not fit for
 * use. The transcript must be zeroed beforehand. */
bool deserialise_board(struct reader *in, struct board *board, struct fault *fault);
bool deserialise_transcript(struct reader *in, struct transcript *transcript, struct fault *fault);
