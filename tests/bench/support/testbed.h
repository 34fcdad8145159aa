/* Text screens, each with a program that writes to it and viewers on WebSockets. They are either
 * boards of a rasterd or desktops of Xvnc, and a row treats the two kinds alike. */
#pragma once

#include "process.h"
#include "screen.h"
#include "texts.h"
#include "wire.h"

enum {
    TESTBED_SEATS_MAX = 64,
    TESTBED_VIEWERS_MAX = 64, /* of one seat */
};

struct viewer {
    void *connection;
    struct screen screen;
};

/* One screen, and those who use it. */
struct seat {
    size_t number;
    void *writer;
    uint8_t text[TEXT_CELLS];
    struct screen screen;
    struct viewer *viewers[TESTBED_VIEWERS_MAX];
    size_t viewer_count;
};

/* New characters, which the seat's text and screen already have. */
struct change {
    size_t cell, size;
    struct rect area;
};

/* The start of each kind's own struct. */
struct testbed {
    const struct testbed_kind *kind;
    struct seat *seats[TESTBED_SEATS_MAX];
    size_t seat_count;
};

/* Each board is set up with the script, which must leave it as the text80x25 preset does. */
struct testbed *testbed_of_boards(const char *script, enum clock_mode clock);
/* With a frame rate of 0, Xvnc keeps its own. */
struct testbed *testbed_of_desktops(unsigned frame_rate);
/* End testbeds in the reverse of the order that they were made in. */
void testbed_destroy(struct testbed *testbed);

struct seat *testbed_add_seat(struct testbed *testbed);
/* Returns when the viewer has the picture. */
void testbed_add_viewer(struct testbed *testbed, struct seat *seat);
/* Every viewer's next update must be the new picture. Gives the seconds until the last had it. */
double testbed_write(struct testbed *testbed, struct seat *seat, size_t cell, const uint8_t *text,
                     size_t size);

/* Both are of all the servers' processes together. Writers and viewers do not count. */
double testbed_cpu_seconds(const struct testbed *testbed);
struct footprint testbed_footprint(const struct testbed *testbed);

/* What each kind provides. */
struct testbed_kind {
    void *(*open_writer)(struct testbed *testbed, const struct seat *seat);
    void (*write)(struct testbed *testbed, const struct seat *seat, struct change change);
    /* Checks that the write was accepted, once the clock has stopped. */
    void (*confirm)(void *writer);
    void (*close_writer)(void *writer);

    void *(*open_viewer)(struct testbed *testbed, const struct seat *seat);
    /* Draws the next update, and gives the time when it came. */
    double (*read_update)(struct viewer *viewer);
    void (*close_viewer)(void *connection);

    /* Adds a pid_t for each. */
    void (*list_processes)(const struct testbed *testbed, struct buffer *list);
    void (*stop_servers)(struct testbed *testbed);
};
