#include "census.h"

#include <string.h>

enum {
    FEW = 4, /* are searched one by one, which spares a small update the clearing of the table */
    SOME = 16,
};

void census_init(struct census *census, uint16_t first_color)
{
    census->count = census->depth = 1;
    for (size_t i = 0; i < SOME; i++)
        census->colors[i] = first_color;
}

static bool has(const struct census *census, uint16_t color)
{
    const uint16_t *few = census->colors;
    if (census->count > FEW)
        return census->place[color];
    return (color == few[0]) | (color == few[1]) | (color == few[2]) | (color == few[3]);
}

static void add(struct census *census, uint16_t color)
{
    if (census->count == FEW) {
        memset(census->place, 0, sizeof census->place);
        for (size_t i = 0; i < FEW; i++)
            census->place[census->colors[i]] = (uint16_t)(i + 1);
    }
    census->colors[census->count++] = color;
    census->place[color] = (uint16_t)census->count;
    if (census->count > 1U << census->depth)
        census->depth *= 2;
}

bool census_add(struct census *census, const uint16_t *pixels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (has(census, pixels[i]))
            continue;
        if (census->count == CENSUS_MAX)
            return false;
        add(census, pixels[i]);
    }
    return true;
}
