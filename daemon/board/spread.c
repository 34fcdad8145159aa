#include "spread.h"

#define DOTS(dot, n)                                                                           \
    {                                                                                          \
        dot(n, 0), dot(n, 1), dot(n, 2), dot(n, 3), dot(n, 4), dot(n, 5), dot(n, 6), dot(n, 7) \
    }
#define ROWS_4(dot, n) DOTS(dot, n), DOTS(dot, (n) + 1), DOTS(dot, (n) + 2), DOTS(dot, (n) + 3)
#define ROWS_16(dot, n) \
    ROWS_4(dot, n), ROWS_4(dot, (n) + 4), ROWS_4(dot, (n) + 8), ROWS_4(dot, (n) + 12)
#define ROWS_64(dot, n) \
    ROWS_16(dot, n), ROWS_16(dot, (n) + 16), ROWS_16(dot, (n) + 32), ROWS_16(dot, (n) + 48)
#define TABLE(dot)                                                              \
    {                                                                           \
        ROWS_64(dot, 0), ROWS_64(dot, 64), ROWS_64(dot, 128), ROWS_64(dot, 192) \
    }

#define BIT(n, x) ((n) >> (x)&1)
#define HIGH_BIT(n, x) ((n) >> (7 - (x)) & 1 ? 0xFF : 0x00)
#define BIT_PAIR(n, x) ((n) >> (6 - ((x)&6)) & 3)

const uint8_t spread_bits[256][8] = TABLE(BIT);
const uint8_t spread_high_bits[256][8] = TABLE(HIGH_BIT);
const uint8_t spread_bit_pairs[256][8] = TABLE(BIT_PAIR);

void spread_widen(uint8_t *restrict out, const uint8_t *restrict bytes, size_t count, size_t times)
{
    if (times == 1) {
        memcpy(out, bytes, count);
    } else if (times == 2) {
        for (size_t i = 0; i < count; i++)
            out[2 * i] = out[2 * i + 1] = bytes[i];
    } else {
        for (size_t i = 0; i < count; i++)
            for (size_t at = 0; at < times; at += 8)
                spread_put(out + i * times + at, bytes[i] * SPREAD_ONES);
    }
}
