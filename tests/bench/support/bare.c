#include "bare.h"

#include <string.h>

void bare_text(const struct bare_job *job, uint8_t *restrict out)
{
    const uint8_t *table = job->table;
    for (size_t y = 0; y < 400; y++) {
        const uint8_t *codes = job->memory + y / 16 * 80, *glyphs = job->glyphs + y % 16;
        for (size_t column = 0; column < 80; column++) {
            unsigned dots = glyphs[(size_t)codes[column] * 16];
            for (unsigned x = 0; x < 8; x++)
                *out++ = table[dots >> x & 1];
        }
    }
}

void bare_vdg(const struct bare_job *job, uint8_t *restrict out)
{
    const uint8_t table[2] = {job->table[0x19], job->table[0x10]}, *bytes = job->memory;
    memset(out, table[1], (size_t)job->width * job->height);
    for (size_t y = 0; y < 192; y++) {
        uint8_t *at = out + (25 + y) * job->width + 58;
        for (size_t column = 0; column < 32; column++) {
            unsigned dots = *bytes++;
            for (unsigned x = 0; x < 8; x++)
                *at++ = table[dots >> (7 - x) & 1];
        }
    }
}

void bare_bitmap(const struct bare_job *job, uint8_t *restrict out)
{
    const uint8_t *table = job->table, *bytes = job->memory;
    size_t count = (size_t)job->width * job->height;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        out[i] = table[bytes[i]];
}
