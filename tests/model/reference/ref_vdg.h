/* The second model's M5C6847: what it makes of memory. The glue says where its area lies. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    VDG_LINE_DOTS = 456,
    VDG_FIELD_LINES = 262,
    VDG_AREA_LEFT = 128,
    VDG_AREA_RIGHT = 384,
    VDG_AREA_TOP = 38,
    VDG_AREA_BOTTOM = 230,
};

struct ref_vdg {
    int dot, line;
    bool fs_low;
    int row_address, address;
    uint8_t colors[16]; /* of the byte under way */
    int byte_dot, byte_length;
};

/* What a fetch brings: the mode pins as in vdg.mode, the RAM byte, and the external font's dots. */
struct ref_vdg_inputs {
    uint8_t mode, data, external;
};

struct ref_vdg_levels {
    double y, phi_a, phi_b, chb;
};

bool ref_vdg_in_picture(const struct ref_vdg *vdg);
bool ref_vdg_in_area(const struct ref_vdg *vdg);
bool ref_vdg_starts_text_row(const struct ref_vdg *vdg);
bool ref_vdg_wants_byte(const struct ref_vdg *vdg);
int ref_vdg_address(const struct ref_vdg *vdg);
void ref_vdg_take_byte(struct ref_vdg *vdg, struct ref_vdg_inputs inputs);
int ref_vdg_color(const struct ref_vdg *vdg, uint8_t mode);
struct ref_vdg_levels ref_vdg_levels(int color, bool sync, bool blank, bool burst);

/* The end of a dot, when the chip times itself. */
void ref_vdg_clock(struct ref_vdg *vdg, uint8_t mode);
/* The steps of the area one by one, for when the glue times it. */
void ref_vdg_start_scan(struct ref_vdg *vdg);
void ref_vdg_next_dot(struct ref_vdg *vdg);
void ref_vdg_count_line(struct ref_vdg *vdg, uint8_t mode);
