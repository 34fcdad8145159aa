/* The second model's 8275. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    CRTC_FO = 0x01,
    CRTC_DU = 0x02,
    CRTC_VE = 0x04,
    CRTC_IC = 0x08,
    CRTC_LP = 0x10,
    CRTC_IR = 0x20,
    CRTC_IE = 0x40,
};

struct ref_crtc_format {
    int h, z, r, v, l, u, cursor;
    bool spaced, offset, transparent;
};

/* The buffer input controller, during one row's fetch. */
struct ref_crtc_fetch {
    bool busy, finished, fifo_next, dummy_next;
    int cells, fifo_in, space, burst;
};

/* The buffer output controller, during one line. */
struct ref_crtc_scan {
    uint8_t field;
    bool end_of_row, end_of_screen;
    int cell, fifo_out;
};

struct ref_crtc {
    uint8_t parameters[4], status, burst_code;
    struct ref_crtc_format format;
    int command, owed;
    uint8_t cursor[2], pen[2];
    bool preset;

    int column, line, row, frames;
    bool hrtc, vrtc;

    struct {
        uint8_t cells[80], fifo[16];
        int fetched; /* places beyond hold nothing, not even a stale end code */
    } buffers[2];
    int shown; /* the other buffer is being filled */
    bool dma_enabled, dma_running, dma_done_for_frame, row_is_good;
    struct ref_crtc_fetch fetch;
    struct ref_crtc_scan scan, row_start;

    bool began_fetch, began_row_zero; /* news for the glue, which clears them */
};

struct ref_crtc_cell {
    int cc, la, gpa;
    bool vsp, lten, rvv, hlgt;
    bool is_character; /* not a pin: the glue's font gives this cell its dots and its width */
};

void ref_crtc_power(struct ref_crtc *crtc);
void ref_crtc_command(struct ref_crtc *crtc, uint8_t value);
void ref_crtc_write_parameter(struct ref_crtc *crtc, uint8_t value);
uint8_t ref_crtc_read_parameter(struct ref_crtc *crtc);
uint8_t ref_crtc_read_status(struct ref_crtc *crtc);
void ref_crtc_light_pen(struct ref_crtc *crtc);

bool ref_crtc_drq(const struct ref_crtc *crtc);
/* The end of a character clock, for DMA. byte is what DACK brought in it, or -1. */
void ref_crtc_dma_clock(struct ref_crtc *crtc, int byte);
/* The same for the raster, when the chip times itself. */
void ref_crtc_raster_clock(struct ref_crtc *crtc);

/* The steps of the raster one by one, for when the glue times it. */
void ref_crtc_start_scan(struct ref_crtc *crtc);
void ref_crtc_count_column(struct ref_crtc *crtc);
void ref_crtc_count_line(struct ref_crtc *crtc);
void ref_crtc_start_row(struct ref_crtc *crtc, int row);
void ref_crtc_start_retrace(struct ref_crtc *crtc);
void ref_crtc_fetch_row_zero(struct ref_crtc *crtc);

int ref_crtc_lc(const struct ref_crtc *crtc);
bool ref_crtc_has_cell(const struct ref_crtc *crtc);
struct ref_crtc_cell ref_crtc_next_cell(struct ref_crtc *crtc);
