/* Starts from the box around all changes, and cuts it along its widest unchanged bands. */
#include "damage.h"

#include <assert.h>
#include <string.h>

#include "bytes.h"

/* One more image has to save this many pixels, and this share of the box that is cut. */
enum {
    CUT_PIXELS_MIN = 8192,
    CUT_SHARE_MIN = 8,
};

struct span {
    uint16_t start, size;
};

/* Along one axis: from the first change to the last, and the widest stretch between without one. */
struct extent {
    struct span all, gap;
};

struct piece {
    struct rect box;
    struct rect halves[2]; /* the box without its widest unchanged band */
    size_t saving;         /* that band's pixels, or 0 if it is not worth a cut */
};

static struct extent extent_of(const uint16_t *changed, struct span within)
{
    struct extent extent = {0};
    uint16_t end = 0;
    for (uint16_t i = 0; i < within.size; i++) {
        if (!changed[i])
            continue;
        uint16_t at = within.start + i;
        if (!end)
            extent.all.start = at;
        else if (at - end > extent.gap.size)
            extent.gap = (struct span){end, (uint16_t)(at - end)};
        end = at + 1;
    }
    extent.all.size = end - extent.all.start;
    return extent;
}

static struct span before_gap(struct extent extent)
{
    return (struct span){extent.all.start, (uint16_t)(extent.gap.start - extent.all.start)};
}

static struct span after_gap(struct extent extent)
{
    uint16_t start = extent.gap.start + extent.gap.size;
    return (struct span){start, (uint16_t)(extent.all.start + extent.all.size - start)};
}

static struct rect rect_of(struct span x, struct span y)
{
    return (struct rect){x.start, y.start, x.size, y.size};
}

static struct piece piece_of(struct extent x, struct extent y)
{
    struct piece piece = {.box = rect_of(x.all, y.all)};
    size_t across = rect_pixels(rect_of(x.all, y.gap)), down = rect_pixels(rect_of(x.gap, y.all));
    size_t saving = MAX(across, down);
    if (saving < CUT_PIXELS_MIN || saving < rect_pixels(piece.box) / CUT_SHARE_MIN)
        return piece;
    piece.saving = saving;
    piece.halves[0] =
        across >= down ? rect_of(x.all, before_gap(y)) : rect_of(before_gap(x), y.all);
    piece.halves[1] = across >= down ? rect_of(x.all, after_gap(y)) : rect_of(after_gap(x), y.all);
    return piece;
}

static struct piece survey(const struct frame *before, const struct frame *after, struct rect area)
{
    uint16_t columns[FRAME_SIDE_MAX], rows[FRAME_SIDE_MAX]; /* not 0 where anything differs */
    size_t width = area.width;
    memset(columns, 0, width * sizeof columns[0]);
    for (size_t y = 0; y < area.height; y++) {
        const uint16_t *old = rect_row(before, area, y), *new = rect_row(after, area, y);
        rows[y] = memcmp(old, new, width * sizeof *old) != 0;
        if (rows[y]) {
            for (size_t x = 0; x < width; x++)
                columns[x] |= old[x] ^ new[x];
        }
    }
    return piece_of(extent_of(columns, (struct span){area.x, area.width}),
                    extent_of(rows, (struct span){area.y, area.height}));
}

static struct piece *best_to_cut(struct piece *pieces, size_t count)
{
    struct piece *best = pieces;
    for (size_t i = 1; i < count; i++) {
        if (pieces[i].saving > best->saving)
            best = &pieces[i];
    }
    return best->saving ? best : NULL;
}

struct damage damage_find(const struct frame *before, const struct frame *after)
{
    assert(before->width == after->width && before->height == after->height);
    struct piece pieces[DAMAGE_RECTS_MAX] = {survey(before, after, rect_of_frame(after))};
    struct damage damage = {.count = rect_pixels(pieces[0].box) > 0};
    while (damage.count < DAMAGE_RECTS_MAX) {
        struct piece *piece = best_to_cut(pieces, damage.count);
        if (!piece)
            break;
        pieces[damage.count++] = survey(before, after, piece->halves[1]);
        *piece = survey(before, after, piece->halves[0]);
    }
    for (size_t i = 0; i < damage.count; i++)
        damage.rects[i] = pieces[i].box;
    return damage;
}
