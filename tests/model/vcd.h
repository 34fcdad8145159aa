/* Reads a Value Change Dump of the board's signals, forwards in time. */
#pragma once

#include "bytes.h"
#include "signals.h"

struct vcd {
    char *text, *word, *rest;
    char codes[PIN_COUNT][8];
    struct pins now;
    uint64_t time; /* of the last stamp passed, in picoseconds */
};

extern const char *const pin_names[PIN_COUNT];

/* Returns false if the dump lacks a signal. Finish it either way. */
bool vcd_init(struct vcd *vcd, struct reader dump);
void vcd_finish(struct vcd *vcd);
/* Applies every change up to and at that time. */
void vcd_seek(struct vcd *vcd, uint64_t time);
