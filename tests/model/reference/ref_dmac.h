/* The second model's 8257. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ref_dmac {
    uint16_t registers[8]; /* each channel's address, and then its count */
    uint8_t mode;
    bool high_next, tc2, update;
};

/* The register is 0 to 8. */
void ref_dmac_write(struct ref_dmac *dmac, int reg, uint8_t value);
uint8_t ref_dmac_read(struct ref_dmac *dmac, int reg);
bool ref_dmac_serves_crtc(const struct ref_dmac *dmac);
/* One cycle of channel 2. Returns its address. */
uint16_t ref_dmac_cycle(struct ref_dmac *dmac);
