/* Hitachi HD153108 colour palette with three 4-bit DACs.
 *
 * PD7-PD0 pick one of 256 colours; while OLE is high, OLD1-OLD0 pick one of 4 overlay colours.
 *
 *   RS2-RS0
 *   0 address          resets the R, G, B pointer     4 read mask    a 1 forces that PD bit to 0
 *   1 colour table     R, G, B, then the next word    5 blink mask   a 1 is steady, a 0 blinks
 *   2 reserved                                        6 overlay control
 *   3 overlay table    the same for the overlay       7 blink timing off (b7-b4), on (b3-b0)
 *
 * Both masks work the other way round from Brooktree's. After RESET every plane blinks.
 *
 * Left out: access times and the analogue settling. A dagger (†) marks what is reasoned. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum hd153108_register {
    HD153108_ADDRESS,
    HD153108_COLOR_TABLE,
    HD153108_RESERVED,
    HD153108_OVERLAY_TABLE,
    HD153108_READ_MASK,
    HD153108_BLINK_MASK,
    HD153108_OVERLAY_CONTROL,
    HD153108_BLINK_TIMING,
};

/* Bits of the overlay control register. */
enum {
    HD153108_OVERLAY_READ_MASK = 0x03,
    HD153108_OVERLAY_BLINK_MASK = 0x0C,
    HD153108_CLT_ENABLE = 0x40, /* the colour table shows through overlay colour 0 */
};

struct hd153108 {
    uint16_t colors[256], overlay[4]; /* 0x0RGB */
    uint16_t held;                    /* R and G, until B comes */
    uint8_t address, pointer;         /* A9-A2, and A1-A0: R, G or B */
    uint8_t read_mask, blink_mask, overlay_control, blink_timing;
    uint8_t blink_count; /* edges of BTC in this phase */
    bool blink_off;
};

/* The RESET pin. The tables are RAM and keep their words. */
void hd153108_reset(struct hd153108 *dac);
void hd153108_write(struct hd153108 *dac, enum hd153108_register rs, uint8_t data);
uint8_t hd153108_read(struct hd153108 *dac, enum hd153108_register rs);

/* Counts leading edges of BTC, any number at once. */
void hd153108_count_btc(struct hd153108 *dac, uint64_t edges);
unsigned hd153108_phase_length(const struct hd153108 *dac, bool off);
unsigned hd153108_edges_to_blink(const struct hd153108 *dac);

/* What the masks leave of PD and of OLD. */
uint8_t hd153108_index(const struct hd153108 *dac, uint8_t pd);
uint8_t hd153108_overlay_index(const struct hd153108 *dac, uint8_t old);
uint16_t hd153108_color(const struct hd153108 *dac, uint8_t pd);
/* With OLE high. False if the colour table shows through instead. */
bool hd153108_overlay_color(const struct hd153108 *dac, uint8_t old, uint16_t *color);
/* One output, in microvolts above the blanking level. */
int32_t hd153108_level(unsigned code, bool bsel);
/* Whether the blink phase can matter to PD, or with OLE high to OLD. */
bool hd153108_blinks(const struct hd153108 *dac, bool ole);
