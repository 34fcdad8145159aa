/* An outlook says what the video will do in the coming dots if nobody writes to it, as far as that
 * matters to a CPU. With one, the CPU can run ahead and let the video catch up afterwards. */
#pragma once

#include "board.h"

enum {
    OUTLOOK_ROWS_MAX = 8
};

/* Of the board's memory. Zeroed, it is empty. */
struct address_range {
    uint32_t start, end;
};

/* What reads the display RAM. */
enum fetcher {
    FETCHER_DMA,
    FETCHER_SOURCE, /* the VDG or the bitmap */
    FETCHERS,
};

/* DMA surely moves so many bytes within so many dots. */
struct sure_fetch {
    uint32_t bytes, dots;
};

struct outlook {
    /* Before the last of these dots has run, no frame begins or ends, and nothing changes in
     * board.status but the blanking. */
    uint32_t dots;

    /* In those dots, nothing is fetched from outside these, and DMA moves at most so many bytes. */
    struct address_range fetched[FETCHERS];
    uint32_t most_bytes;

    /* If that count is exact: how it comes about, row by row, counted from the outlook's start. */
    unsigned rows;
    struct sure_fetch sure[OUTLOOK_ROWS_MAX];

    /* After fewer dots than these, board.status is as now but for the horizontal blanking, which
     * outlook_status() works out. */
    uint32_t status_dots;
    uint8_t status;
    uint32_t x, width, line_dots; /* with 0 for line_dots if the outlook is one span */
};

/* A longer outlook takes more work, which is wasted if the CPU soon needs the video. */
enum reach {
    REACH_SPAN, /* in which the blanking does not change either */
    REACH_ROW,
    REACH_ROWS,
};

/* Looks at most so many dots ahead, and at least one. It begins the coming dot, so no access may
 * follow before that dot has run. */
void board_look_ahead(struct board *board, const struct ram *ram, uint64_t most, enum reach reach,
                      struct outlook *outlook);

/* What board.status reads after so many dots, which must be fewer than status_dots. */
static inline uint8_t outlook_status(const struct outlook *outlook, uint32_t dots)
{
    if (!outlook->line_dots)
        return outlook->status;
    bool hblank = (outlook->x + dots) % outlook->line_dots >= outlook->width;
    return (outlook->status & ~STATUS_HBLANK) | (hblank ? STATUS_HBLANK : 0);
}

static inline bool range_has(struct address_range range, uint32_t address)
{
    return address >= range.start && address < range.end;
}

/* The least range that holds both. */
static inline struct address_range range_around(struct address_range a, struct address_range b)
{
    if (a.start == a.end || b.start == b.end)
        return a.start == a.end ? b : a;
    return (struct address_range){MIN(a.start, b.start), MAX(a.end, b.end)};
}
