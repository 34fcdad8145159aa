/* The search starts from the box around all changes. While that saves enough, it cuts a box in two
 * along its largest unchanged strip, and shrinks each half to the changes in it. */
#include "damage.h"

#include <assert.h>
#include <string.h>

#include "bytes.h"

/* A cut makes one more image, so it has to save this many pixels, and an eighth of its box. */
enum {
    CUT_PIXELS_MIN = 8192,
    CUT_SHARE_MIN = 8,
};

/* settle() first runs after so many changed rows, and then after four times as many each time. */
enum {
    FIRST_ROWS_TO_SETTLE = 16
};

struct span {
    uint16_t start, size;
};

/* The changes along one axis. `all` reaches from the first to the last, and `gap` is the widest
 * stretch between them that has none. */
struct extent {
    struct span all, gap;
};

/* Which columns have changed in the rows that were compared so far. */
struct columns {
    uint16_t *changed; /* for each x: not 0 if a pixel differs */
    struct span within;
    struct span settled; /* where further changes make no difference, and are not looked for */
    unsigned rows, rows_to_settle;
};

/* The box around some changes, and the best way to cut it. */
struct piece {
    struct rect box;
    struct rect halves[2]; /* the box without its widest unchanged strip */
    size_t saving;         /* that strip's pixels, or 0 if it is not worth a cut */
};

static uint16_t end_of(struct span span)
{
    return span.start + span.size;
}

/* Changes must be added in rising order. */
static void extent_add(struct extent *extent, uint16_t at)
{
    uint16_t end = end_of(extent->all);
    if (!extent->all.size)
        extent->all.start = at;
    else if (at - end > extent->gap.size)
        extent->gap = (struct span){end, (uint16_t)(at - end)};
    extent->all.size = at + 1 - extent->all.start;
}

static struct extent extent_of(const uint16_t *changed, struct span within)
{
    static const uint16_t none[8];
    struct extent extent = {0};
    for (size_t x = within.start, end = end_of(within); x < end; x++) {
        while (x + COUNT_OF(none) < end && memcmp(changed + x, none, sizeof none) == 0)
            x += COUNT_OF(none);
        if (changed[x])
            extent_add(&extent, (uint16_t)x);
    }
    return extent;
}

static struct span before_gap(struct extent extent)
{
    return (struct span){extent.all.start, (uint16_t)(extent.gap.start - extent.all.start)};
}

static struct span after_gap(struct extent extent)
{
    uint16_t start = end_of(extent.gap);
    return (struct span){start, (uint16_t)(end_of(extent.all) - start)};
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

static void mark(uint16_t *restrict changed, const uint16_t *old, const uint16_t *new, size_t from,
                 size_t to)
{
    for (size_t x = from; x < to; x++)
        changed[x] |= old[x] ^ new[x];
}

/* If the changed columns already lie too close for a cut, the rows below can only bring them
 * closer. So the pixels between them need not be compared again. */
static void settle(struct columns *columns)
{
    struct extent extent = extent_of(columns->changed, columns->within);
    if (extent.gap.size * CUT_SHARE_MIN < extent.all.size)
        columns->settled = extent.all;
}

static void add_row(struct columns *columns, const uint16_t *old, const uint16_t *new)
{
    mark(columns->changed, old, new, columns->within.start, columns->settled.start);
    mark(columns->changed, old, new, end_of(columns->settled), end_of(columns->within));
    if (++columns->rows == columns->rows_to_settle) {
        settle(columns);
        columns->rows_to_settle *= 4;
    }
}

/* Returns how many rows from y on lie in a band that both frames share. */
static unsigned shared_rows(const struct frame *a, const struct frame *b, unsigned y)
{
    if (a->bands[y / a->band_rows] != b->bands[y / b->band_rows])
        return 0;
    return MIN(a->band_rows - y % a->band_rows, b->band_rows - y % b->band_rows);
}

static struct piece find_piece(const struct frame *before, const struct frame *after,
                               struct rect area)
{
    uint16_t changed[FRAME_SIDE_MAX];
    size_t row_size = area.width * sizeof *changed;
    memset(changed + area.x, 0, row_size);
    struct columns columns = {changed, {area.x, area.width}, {area.x, 0}, 0, FIRST_ROWS_TO_SETTLE};
    struct extent rows = {0};
    for (unsigned y = area.y, shared; y < area.y + area.height; y += MAX(shared, 1)) {
        shared = shared_rows(before, after, y);
        if (shared)
            continue;
        const uint16_t *old = frame_row(before, y), *new = frame_row(after, y);
        if (memcmp(old + area.x, new + area.x, row_size) != 0) {
            extent_add(&rows, (uint16_t)y);
            add_row(&columns, old, new);
        }
    }
    return piece_of(extent_of(changed, columns.within), rows);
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
    struct piece pieces[DAMAGE_RECTS_MAX] = {find_piece(before, after, rect_of_frame(after))};
    struct damage damage = {.count = rect_pixels(pieces[0].box) > 0};
    while (damage.count < DAMAGE_RECTS_MAX) {
        struct piece *piece = best_to_cut(pieces, damage.count);
        if (!piece)
            break;
        pieces[damage.count++] = find_piece(before, after, piece->halves[1]);
        *piece = find_piece(before, after, piece->halves[0]);
    }
    for (size_t i = 0; i < damage.count; i++)
        damage.rects[i] = pieces[i].box;
    return damage;
}
