/* Text screens, each with a program that writes to it and viewers on WebSockets. They are either
 * boards of a rasterd or desktops of Xvnc, and a row treats the two kinds alike. */
#pragma once

#include "process.h"
#include "screen.h"
#include "texts.h"
#include "wire.h"

enum {
    LAB_SEATS_MAX = 64,
    LAB_VIEWERS_MAX = 64, /* of one seat */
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
    struct viewer *viewers[LAB_VIEWERS_MAX];
    size_t viewer_count;
};

/* New characters, which the seat's text and screen already have. */
struct change {
    size_t cell, size;
    struct rect area;
};

/* The start of each kind's own struct. */
struct lab {
    const struct lab_kind *kind;
    struct seat *seats[LAB_SEATS_MAX];
    size_t seat_count;
};

/* Each board is set up with the script, which must leave it as the text80x25 preset does. */
struct lab *lab_of_boards(const char *script, enum clock_mode clock);
/* With a frame rate of 0, Xvnc keeps its own. */
struct lab *lab_of_desktops(unsigned frame_rate);
/* End labs in the reverse of the order that they were made in. */
void lab_destroy(struct lab *lab);

struct seat *lab_add_seat(struct lab *lab);
/* Returns when the viewer has the picture. */
void lab_add_viewer(struct lab *lab, struct seat *seat);
/* Every viewer's next update must be the new picture. Gives the seconds until the last had it. */
double lab_write(struct lab *lab, struct seat *seat, size_t cell, const uint8_t *text, size_t size);

/* Both are of all the servers' processes together. Writers and viewers do not count. */
double lab_cpu_seconds(const struct lab *lab);
struct footprint lab_footprint(const struct lab *lab);

/* What each kind provides. */
struct lab_kind {
    void *(*open_writer)(struct lab *lab, const struct seat *seat);
    void (*write)(struct lab *lab, const struct seat *seat, struct change change);
    /* Checks that the write was accepted, once the clock has stopped. */
    void (*confirm)(void *writer);
    void (*close_writer)(void *writer);

    void *(*open_viewer)(struct lab *lab, const struct seat *seat);
    /* Draws the next update, and gives the time when it came. */
    double (*take_update)(struct viewer *viewer);
    void (*close_viewer)(void *connection);

    /* Adds a pid_t for each. */
    void (*list_processes)(const struct lab *lab, struct buffer *list);
    void (*stop_servers)(struct lab *lab);
};
