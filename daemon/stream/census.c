/* Most pictures have very few colours. For those, comparing each pixel with every colour beats
 * looking it up, because the compiler turns the comparisons into vector code. */
#include "census.h"

#include <string.h>

enum {
    FEW = 4
};

static bool has_only(const uint16_t colors[FEW], const uint16_t *pixels, size_t count)
{
    uint16_t a = colors[0], b = colors[1], c = colors[2], d = colors[3], strangers = 0;
    for (size_t i = 0; i < count; i++)
        strangers |= (pixels[i] != a) & (pixels[i] != b) & (pixels[i] != c) & (pixels[i] != d);
    return !strangers;
}

static bool add_colors(struct census *census, const uint16_t *pixels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (census->place[pixels[i]])
            continue;
        if (census->count == CENSUS_MAX)
            return false;
        census->colors[census->count++] = pixels[i];
        census->place[pixels[i]] = (uint16_t)census->count;
    }
    return true;
}

bool census_take(struct census *census, const struct frame *frame, struct rect area)
{
    memset(census, 0, sizeof *census);
    /* The places still free repeat the first colour, so has_only() can always take all four. */
    const uint16_t *first = rect_row(frame, area, 0);
    for (size_t i = 0; i < FEW; i++)
        census->colors[i] = *first;
    add_colors(census, first, 1);

    for (size_t y = 0; y < area.height; y++) {
        const uint16_t *row = rect_row(frame, area, y);
        if (census->count <= FEW && has_only(census->colors, row, area.width))
            continue;
        if (!add_colors(census, row, area.width))
            return false;
    }
    return true;
}

unsigned census_depth(const struct census *census)
{
    unsigned depth = 1;
    while (census->count > 1U << depth)
        depth *= 2;
    return depth;
}

void census_index(const struct census *census, uint8_t *restrict indices,
                  const uint16_t *restrict pixels, size_t count)
{
    uint16_t a = census->colors[0], b = census->colors[1], c = census->colors[2];
    if (census->count <= 2) {
        for (size_t i = 0; i < count; i++)
            indices[i] = pixels[i] != a;
    } else if (census->count <= FEW) {
        for (size_t i = 0; i < count; i++)
            indices[i] =
                (uint8_t)(3 - 3 * (pixels[i] == a) - 2 * (pixels[i] == b) - (pixels[i] == c));
    } else {
        for (size_t i = 0; i < count; i++)
            indices[i] = (uint8_t)(census->place[pixels[i]] - 1);
    }
}
