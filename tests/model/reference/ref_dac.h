/* The second model's HD153108. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ref_dac {
    uint8_t colors[256][3], overlays[4][3];
    uint8_t address, pointer, held[2];
    uint8_t read_mask, blink_mask, control, blink_time;
    bool blinked_off;
    int fields; /* in this phase of the blink */
};

struct ref_pixel {
    uint8_t pd, old;
    bool ole;
};

/* rs is RS2-RS0. */
void ref_dac_write(struct ref_dac *dac, int rs, uint8_t value);
uint8_t ref_dac_read(struct ref_dac *dac, int rs);
void ref_dac_reset(struct ref_dac *dac);
void ref_dac_btc_edge(struct ref_dac *dac);
/* The codes of red, green and blue. */
const uint8_t *ref_dac_look_up(const struct ref_dac *dac, struct ref_pixel pixel);
double ref_dac_volts(int code, bool bsel);
