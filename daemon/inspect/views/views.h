/* The resources that only look at a board, one file each. docs/students/inspect.md describes them.
 *
 * A _describe function returns JSON, which the caller releases, and a _put function appends its
 * resource to a buffer. Those that take a fault return NULL or false if the query is wrong. */
#pragma once

#include <jansson.h>

#include "machine.h"

/* `accesses`: the latest port accesses, in words. And one of its list. */
json_t *accesses_describe(const struct machine *machine);
json_t *access_describe(const struct machine *machine, const struct port_access_note *access);

/* `cpu`: the CPU as a debugger shows it. It also fails if there is none. */
json_t *cpu_view_describe(const struct machine *machine, struct reader query, struct fault *fault);

/* `frame`, which is a frame's fingerprint, and `frame.rgb`. */
json_t *picture_describe(const struct frame *frame, uint64_t number);
void picture_put_rgb(struct buffer *out, const struct frame *frame);
/* The frame that a query asks for: the last, perhaps in the phase `blink`. The machine must have
 * one. The caller releases it. */
struct frame *picture_choose(struct machine *machine, struct reader query, struct fault *fault);
/* Draws that frame again, with those blinkers off whose enum blinker bits are set, and the others
 * on. The caller releases it. What a full frame log has drawn already stays as it was. */
struct frame *picture_draw_blink_phase(const struct machine *machine, unsigned off);

/* `pixel`: where one pixel came from. The machine must have a complete frame. It also fails if the
 * pixel cannot be traced. */
json_t *pixel_describe(const struct machine *machine, struct reader query, struct fault *fault);

/* `program`: the source map. Its id is a number that changes when the map does. */
void program_put(struct buffer *out, struct reader source_map);
uint32_t program_id(struct reader source_map);

/* `raster`: one frame's port accesses, each at its place. The board must have a signal. */
bool raster_put(struct buffer *out, const struct machine *machine, struct reader query,
                struct fault *fault);

/* `state`: every register and counter, decoded. And its keys `cpu` and `beam`. */
json_t *state_describe(const struct machine *machine);
json_t *state_describe_cpu(const struct board *board);
json_t *state_describe_beam(const struct board *board);
/* `keyboard`: as much of that as a watcher may know. */
json_t *state_describe_fitting(const struct board *board);

/* `text`: a frame as text. `text.txt` has the same rows as lines of UTF-8, with neither spaces at
 * their ends nor empty ones at the bottom. */
json_t *text_describe(const struct frame_log *frame, struct reader query, struct fault *fault);
void text_put_lines(struct buffer *out, const struct frame_log *frame);

/* `timing`: the video mode, as a monitor would measure it. */
json_t *timing_describe(const struct board *board);
