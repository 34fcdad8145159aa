/* A device is one part of the board: a chip with its ports, or a piece of the glue. Its state is a
 * member of struct board, and its file in devices/ ends with a descriptor. The bus, power-on,
 * snapshots, traces, the period detector and the band cache know devices only by descriptor.
 *
 * Time is not in the descriptor. board.c clocks the devices by direct calls, as that is the hot
 * path and their order matters. */
#pragma once

#include "bus.h"
#include "pins.h"
#include "saved_field.h"

#define SAVED_STRUCT struct board

enum port_flag {
    MOVES_RASTER = 1,    /* a write may change the format or the beam's place */
    STATUS_POLL = 2,     /* programs read it in a loop, which is a misuse while no time passes */
    READ_HAS_EFFECT = 4, /* so the access log never merges two reads of it */
};

typedef void port_handler(struct board *board, struct bus_cycle *cycle);

/* What a row of PORT_TABLE does. The bus itself stores and reads back a LATCH, so a plain latch
 * needs only its number here. */
struct device_port {
    enum port_number number;
    unsigned flags;
    port_handler *write; /* or NULL. A latch already holds the new value */
    port_handler *read;  /* or NULL. It sets the cycle's value */
};

/* Some bytes of struct board. */
struct board_member {
    size_t offset, size;
};

/* What the pixels of a few whole rows follow from, beside the devices' picture settings. */
struct band_inputs {
    uint64_t key;
    const void *bytes; /* inside the board */
    size_t size;       /* from 0 to BAND_INPUT_BYTES_MAX */
};

enum {
    BAND_INPUT_BYTES_MAX = I8275_COLUMNS_MAX * sizeof(struct i8275_cell)
};

// clang-format off
#define BOARD_MEMBER(member) {offsetof(struct board, member), SAVED_SIZE(member)}
#define ARRAY_OF(type) struct { const type *at; size_t count; }
#define ALL_OF(array) {array, COUNT_OF(array)}
// clang-format on

/* A device leaves out whatever it has no use for. */
struct device {
    /* Only for an optional part. Until this is true, the part's ports are unmapped and none of its
     * fields is saved. The flag behind it must be one of those fields. */
    bool (*is_fitted)(const struct board *board);
    ARRAY_OF(struct device_port) ports;
    /* Called when the state has been zeroed and the latches have their power-on values. */
    void (*power_on)(struct board *board);

    /* All state that does not follow from other state, in the order of the numbers. */
    ARRAY_OF(struct saved_field) fields;
    /* For a loaded board, whose fields are each in range: names those that no real board has
     * together, or returns NULL. */
    const char *(*contradiction)(const struct board *board);

    /* Sets the levels of its pins. The devices before it in devices[] have set theirs. */
    void (*sample_pins)(const struct board *board, struct pins *pins);

    /* For the period detector, which compares all other state: what counts on without changing
     * what any device does, and how to advance that by so many periods at once. */
    ARRAY_OF(struct board_member) free_running;
    void (*skip_periods)(struct board *board, const struct counters *period, uint64_t periods);

    /* For the band cache: state that only a write changes, and on which any pixel may depend. */
    ARRAY_OF(struct board_member) picture_settings;
    /* For a source, with the beam at the start of a row: true if it alone makes so many rows from
     * there, and has set their inputs. */
    bool (*band_inputs)(const struct board *board, const struct ram *ram, unsigned rows,
                        struct band_inputs *inputs);
};

/* X(name) for each name_device. The DAC comes after the sources, as it samples their outputs. */
// clang-format off
#define DEVICE_TABLE(X)                                                                      \
    X(shifter) X(crtc) X(text) X(vdg) X(sync) X(dma) X(bitmap) X(dac) X(counters) X(control) \
    X(keyboard) X(dmac) X(radio86rk) X(cpu)
// clang-format on

#define X(name) extern const struct device name##_device;
DEVICE_TABLE(X)
#undef X

static const struct device *const devices[] = {
#define X(name) &name##_device,
    DEVICE_TABLE(X)
#undef X
};

enum {
    DEVICES = COUNT_OF(devices),
    BOARD_FIELD_IDS = 1500, /* every saved field's number is below this, the next free hundred */
};
