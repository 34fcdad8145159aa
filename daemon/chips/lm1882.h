/* 74ACT715 / LM1882 programmable video sync generator.
 *
 * Two counters, both from 1, are compared with 12-bit registers. A pulse is on from its start
 * count up to, but not at, its end count. Interlaced, the vertical counter counts half lines.
 *
 *   REG0      B2-B0 what the four pins carry, B4-B3 mode, B8-B5 their polarity,
 *             B9 no equalisation and serration, B10 the clock is on
 *   REG1-4    horizontal: sync start, sync end, blank end, clocks a line
 *   REG5-8    vertical:   sync start, sync end, blank end, lines a frame
 *   REG9-12   equalising pulse end, serration start; the interval that has them
 *   REG13-14  vertical interrupt       REG15-18  gating or cursor: horizontal, then vertical
 *
 * Addresses 22 and 54 restart, 23 and 55 clear, and 32 to 53 scan a register or counter out on
 * ODD/EVEN. All of those are states: the chip stands still until another address is loaded.
 *
 * Left out: the counter test mode, B11. A dagger (†) marks what is reasoned. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum lm1882_register {
    LM1882_STATUS,
    LM1882_HSYNC_START,
    LM1882_HSYNC_END,
    LM1882_HBLANK_END,
    LM1882_HMAX,
    LM1882_VSYNC_START,
    LM1882_VSYNC_END,
    LM1882_VBLANK_END,
    LM1882_VMAX,
    LM1882_EQUALIZATION_END,
    LM1882_SERRATION_START,
    LM1882_INTERVAL_START,
    LM1882_INTERVAL_END,
    LM1882_VINT_START,
    LM1882_VINT_END,
    LM1882_HGATE_START,
    LM1882_HGATE_END,
    LM1882_VGATE_START,
    LM1882_VGATE_END,
    LM1882_REGISTERS,
};

/* Bits of REG0. */
enum {
    LM1882_NO_SERRATION = 1 << 9,
    LM1882_CLOCK_ENABLE = 1 << 10,
};

enum lm1882_mode {
    LM1882_INTERLACED,
    LM1882_DOUBLE_SERRATION,
    LM1882_ILLEGAL_MODE,
    LM1882_SINGLE_SERRATION,
};

enum lm1882_state {
    LM1882_RUNNING,
    LM1882_CLOCK_OFF,
    LM1882_RESTARTING,
    LM1882_CLEARING,
    LM1882_SCANNING,
};

/* In the order of REG0's polarity bits. */
enum lm1882_pin {
    LM1882_VCBLANK,
    LM1882_VCSYNC,
    LM1882_HBLHDR,
    LM1882_HSYNVDR,
    LM1882_PINS,
};

enum lm1882_signal {
    LM1882_HBLANK,
    LM1882_VBLANK,
    LM1882_CBLANK,
    LM1882_HSYNC,
    LM1882_VSYNC,
    LM1882_CSYNC,
    LM1882_HGATE,
    LM1882_VGATE,
    LM1882_CURSOR,
    LM1882_VINT,
};

/* What lm1882_clock() has just begun. */
enum lm1882_event {
    LM1882_NEW_LINE = 1,
    LM1882_NEW_FIELD = 2,
    LM1882_NEW_FRAME = 4,
};

struct lm1882 {
    uint16_t reg[LM1882_REGISTERS];
    uint16_t h, v;
    uint16_t scan; /* the bits not yet scanned out */
    bool odd;
    uint8_t address, first_address;
    bool auto_load, high_next;
};

/* The CLR pin, which is also power-on: the RS-170 registers, with the clock off. */
void lm1882_clear(struct lm1882 *sync);
/* Puts the counters at the start of a frame. */
void lm1882_restart(struct lm1882 *sync);
/* LOAD cycles, with ADDR/DATA low and high. */
void lm1882_load_address(struct lm1882 *sync, bool lhbyte, uint8_t address);
void lm1882_load_data(struct lm1882 *sync, bool lhbyte, uint8_t data);

enum lm1882_state lm1882_state(const struct lm1882 *sync);
enum lm1882_mode lm1882_mode(const struct lm1882 *sync);
/* The count at which a register matches, or 0 if it never does. */
unsigned lm1882_match(unsigned value, unsigned max);
bool lm1882_is_interlaced(const struct lm1882 *sync);
/* With an even number of half lines, the lines of both fields start at the same counts. */
bool lm1882_fields_tie(const struct lm1882 *sync);
bool lm1882_in_second_half(const struct lm1882 *sync);

bool lm1882_is_active(const struct lm1882 *sync, enum lm1882_signal signal);
enum lm1882_signal lm1882_signal_on(const struct lm1882 *sync, enum lm1882_pin pin);
bool lm1882_is_active_high(const struct lm1882 *sync, enum lm1882_pin pin);
bool lm1882_pin(const struct lm1882 *sync, enum lm1882_pin pin);
bool lm1882_odd_even(const struct lm1882 *sync);
/* In scan mode, moves the next bit onto ODD/EVEN. */
void lm1882_clock_scan(struct lm1882 *sync);

/* Clocks until a blank, VSYNC, VINT or the cursor may change. */
unsigned lm1882_clocks_to_edge(const struct lm1882 *sync);
/* The same for every pin, which adds HSYNC, CSYNC and HGATE. */
unsigned lm1882_clocks_to_pin_edge(const struct lm1882 *sync);
/* Counts at most that many clocks, and returns a mask of enum lm1882_event. */
unsigned lm1882_clock(struct lm1882 *sync, unsigned clocks);
