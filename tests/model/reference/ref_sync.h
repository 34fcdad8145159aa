/* The second model's LM1882. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ref_sync {
    int reg[19];
    int h, v;
    bool odd;
    int address, auto_start, scan_bit;
    bool auto_load, auto_high;
};

/* Before the output selection and the polarities. */
struct ref_sync_signals {
    bool hblank, vblank, hsync, vsync, csync, hgate, vgate, vint;
};

enum {
    SYNC_NEW_LINE = 1,
    SYNC_NEW_FIELD = 2
};

void ref_sync_clear(struct ref_sync *sync);
/* Returns whether the address is one that restarts the counters. */
bool ref_sync_load_address(struct ref_sync *sync, uint8_t value, bool auto_load);
void ref_sync_load_data(struct ref_sync *sync, uint8_t value, bool high);
/* ODD/EVEN, as a read that also moves a scan on. */
bool ref_sync_read(struct ref_sync *sync);
/* One CLOCK. Returns which of SYNC_NEW_LINE and SYNC_NEW_FIELD it caused. */
int ref_sync_clock(struct ref_sync *sync);

bool ref_sync_runs(const struct ref_sync *sync);
bool ref_sync_interlaced(const struct ref_sync *sync);
bool ref_sync_is_legal(const struct ref_sync *sync);
bool ref_sync_in_second_half(const struct ref_sync *sync);
bool ref_sync_has_vint(const struct ref_sync *sync);
bool ref_sync_has_cursor(const struct ref_sync *sync);
struct ref_sync_signals ref_sync_signals(const struct ref_sync *sync);
/* Levels, from bit 0: VCBLANK, VCSYNC, HBLHDR, HSYNVDR. */
int ref_sync_pins(const struct ref_sync *sync);
bool ref_sync_odd_even(const struct ref_sync *sync);
