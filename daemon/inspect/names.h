/* The words for what the chips hold as numbers, shared by every view of a board. */
#pragma once

#include "board.h"

extern const char *const master_names[3];
extern const char *const master_labels[3]; /* the chips, as the viewer calls them */
extern const char *const source_names[4];
extern const char *const fitting_names[5]; /* NULL for FIT_NOTHING */
extern const char *const misuse_names[MISUSES];
extern const char *const crtc_command_names[8];
extern const char *const dma_mode_names[4];
extern const char *const dmac_cycle_names[4];
extern const char *const sync_mode_names[4];
extern const char *const sync_state_names[5];
extern const char *const sync_register_names[LM1882_REGISTERS];
extern const char *const vdg_color_names[12];
extern const char *const dac_pointer_names[3];

/* The flags of the 8275's status register, indexed by their bit's number. */
enum {
    CRTC_FLAGS = 7
};
extern const char *const crtc_flag_names[CRTC_FLAGS];
extern const char *const crtc_flag_meanings[8]; /* NULL for bit 7, which is unused */

/* A register's key under `ports` in the resource `state`: its name, with "_" for the dot. */
struct port_key {
    char text[32];
};

struct port_key port_key(const struct port *port);

/* For the VDG's mode pins, as in vdg.mode. */
const char *vdg_mode_name(uint8_t mode);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
