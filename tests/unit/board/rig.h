/* A machine driven by scripts, with a palette that shows the DAC's inputs: a pixel's value is
 * PD7-PD0, or OVERLAY + OLD. */
#pragma once

#include "machine.h"
#include "unit.h"

enum {
    OVERLAY = 0x100,
    VDG = 0x10,
};

struct rig {
    struct machine *machine;
    struct buffer read; /* by the latest script */
};

/* cmocka fixtures: the state is a struct rig. */
int rig_set_up(void **state);
int rig_tear_down(void **state);
#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_set_up, rig_tear_down)

/* Powers on again, and loads the palette. */
void rig_reset(struct rig *rig);
/* Every RUN in it must end. */
void rig_do(struct rig *rig, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Runs a script, and is false if a RUN stalls. */
bool rig_try(struct rig *rig, const char *script);
uint8_t rig_in(struct rig *rig, const char *port);
/* Carries out a RUN, spending at most that much at a time. */
enum until_state rig_run(struct machine *machine, const struct op *run, long budget);

uint64_t rig_time(const struct rig *rig);
uint64_t rig_frames(const struct rig *rig);
unsigned rig_pixel(struct rig *rig, unsigned x, unsigned y);
/* The pixels from x on, as the last hex digit of each; '.' stands for 0. Spaces are passed over. */
#define assert_pixels(rig, x, y, expected) rig_check(rig, x, y, expected, __FILE__, __LINE__)
void rig_check(struct rig *rig, unsigned x, unsigned y, const char *expected, const char *file,
               int line);
#define assert_size(rig, w, h)                                      \
    do {                                                            \
        assert_non_null(machine_frame((rig)->machine));             \
        assert_int_equal(machine_frame((rig)->machine)->width, w);  \
        assert_int_equal(machine_frame((rig)->machine)->height, h); \
    } while (0)

/* Replaces the text font's bank 0 by one in which line n of every code is the code itself, bit 0
 * leftmost, 8 dots wide. */
void rig_load_plain_font(struct rig *rig);
