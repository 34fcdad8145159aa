/* The Radio-86RK's wiring: its address decoder, and the 8255 that scans its keyboard.
 *
 *   0000-7FFF  RAM                    C000-DFFF  the 8275, by A0
 *   8000-9FFF  the 8255, by A1 A0     E000-FFFF  writes: the 8257, by A3-A0; reads: the 2 KB ROM
 *
 * The keys are switches in a matrix of 8 x 8. Port A drives its columns and port B reads its rows,
 * both active low. Shift, Ctrl and RUS/LAT pull C5, C6 and C7 low.
 *
 * The machine has no queue of keys. So a typist, which no hardware has, takes each key from the
 * board's queue and holds it down while the program scans.
 *
 * Left out: the 8255's modes 1 and 2, the second 8255 at A000, the tape and the beeper. */
#pragma once

#include "cpu.h"

struct radio86rk_typist {
    bool busy; /* with `key`: first it is down, and then there is a pause */
    uint8_t key;
    uint64_t scanned;   /* dots that the program has spent scanning since it went down */
    uint64_t last_scan; /* the time of the latest read of port B */
};

struct radio86rk {
    uint8_t ppi_mode;
    uint8_t ppi_output[3]; /* the latches of ports A, B and C */
    struct radio86rk_typist typist;
};

enum {
    RADIO86RK_RAM_SIZE = 0x8000, /* below this, the CPU reads and writes the board's memory */
    RADIO86RK_ROM = 0xF800,
};

/* cpu_decode() for this wiring. */
struct cpu_target radio86rk_decode(uint16_t address, bool is_write);
/* Call it whenever board->fitted has changed. It clears this wiring's state, and on a Radio-86RK
 * sets up what that machine has wired fast: the dot clock, the cells and the colours. */
void radio86rk_fit(struct board *board);
/* While this is true, a read of port B moves the typist on. */
bool radio86rk_is_typing(const struct board *board);
