#include "changes.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "damage.h"
#include "deflate.h"
#include "footprint.h"

void change_list_init(struct change_list *list, struct clip_timing timing)
{
    *list = (struct change_list){.timing = timing};
}

void change_list_finish(struct change_list *list)
{
    buffer_finish(&list->changes);
    buffer_finish(&list->pixels);
    frame_release(list->shown);
    frame_release(list->waiting);
}

size_t change_list_footprint(const struct change_list *list)
{
    return list->changes.capacity + list->pixels.capacity + footprint_of_frame(list->shown, NULL) +
           footprint_of_frame(list->waiting, list->shown);
}

static struct change *change_at(const struct change_list *list, size_t index)
{
    return (struct change *)(void *)list->changes.data + index;
}

/* ---- Adding ---- */

static struct rect rect_around(struct rect a, struct rect b)
{
    if (!rect_pixels(a) || !rect_pixels(b))
        return rect_pixels(a) ? a : b;
    uint16_t x = MIN(a.x, b.x), y = MIN(a.y, b.y);
    return (struct rect){x, y, (uint16_t)(MAX(a.x + a.width, b.x + b.width) - x),
                         (uint16_t)(MAX(a.y + a.height, b.y + b.height) - y)};
}

static struct rect rect_of_picture(const struct frame *frame)
{
    return frame ? rect_of_frame(frame) : (struct rect){0};
}

/* It is one rectangle, because a second would need a delay of 0, which browsers stretch. */
static struct rect changed_area(const struct frame *before, const struct frame *after)
{
    struct rect area = {0};
    if (before == after)
        return area;
    if (!before || !after || before->width != after->width || before->height != after->height)
        return rect_around(rect_of_picture(before), rect_of_picture(after));
    struct damage damage = damage_find(before, after);
    for (unsigned i = 0; i < damage.count; i++)
        area = rect_around(area, damage.rects[i]);
    return area;
}

static void count_colors(struct change_list *list, const uint16_t *pixels, size_t count)
{
    if (!list->palette_count.count)
        palette_count_init(&list->palette_count, pixels[0]);
    list->is_colorful =
        list->is_colorful || !palette_count_add(&list->palette_count, pixels, count);
}

static void add_change(struct change_list *list, struct rect area)
{
    const struct frame *frame = list->waiting;
    size_t size = rect_pixels(area) * sizeof(uint16_t), offset = list->pixels.size;
    uint16_t *pixels = must_alloc(size);
    for (unsigned y = 0; frame && y < area.height && area.y + y < frame->height; y++)
        memcpy(pixels + (size_t)y * area.width, rect_row(frame, area, y),
               MIN(area.width, frame->width) * sizeof *pixels);
    count_colors(list, pixels, rect_pixels(area));

    uint8_t *compressed = must_realloc(NULL, deflate_bound(size));
    size = deflate_into(compressed, (const uint8_t *)pixels, size, DEFLATE_ANY_MATCH);
    buffer_put(&list->pixels, compressed, size);
    free(compressed);
    free(pixels);

    struct change change = {area, list->waiting_ms, 0, offset, size};
    buffer_put(&list->changes, &change, sizeof change);
    list->count++;
    list->width = (uint16_t)MAX(list->width, area.x + area.width);
    list->height = (uint16_t)MAX(list->height, area.y + area.height);
}

static uint32_t round_to_tick(const struct change_list *list, double seconds)
{
    return (uint32_t)(seconds * 1000 / list->timing.tick_ms + 0.5) * list->timing.tick_ms;
}

/* Lets the waiting picture show, and moves waiting_ms on to when the next one can. */
static size_t show_waiting(struct change_list *list, uint32_t next_ms)
{
    struct rect area = changed_area(list->shown, list->waiting);
    if (rect_pixels(area))
        add_change(list, area);
    frame_release(list->shown);
    list->shown = frame_retain(list->waiting);
    struct change *last = change_at(list, list->count - 1);
    last->delay_ms = MAX(next_ms - last->start_ms, list->timing.shortest_ms);
    list->waiting_ms = last->start_ms + last->delay_ms;
    return rect_pixels(area);
}

size_t change_list_show(struct change_list *list, struct frame *frame, double seconds)
{
    uint32_t ms = round_to_tick(list, seconds);
    bool is_first_waiting = !list->count && list->waiting; /* which is never left out */
    if (frame == list->waiting)
        return 0;
    size_t pixels = ms > list->waiting_ms || is_first_waiting ? show_waiting(list, ms) : 0;
    frame_release(list->waiting);
    list->waiting = frame_retain(frame);
    return pixels;
}

size_t change_list_end(struct change_list *list, double seconds)
{
    size_t pixels = show_waiting(list, MAX(round_to_tick(list, seconds), list->waiting_ms));
    if (rect_pixels(change_at(list, 0)->area) < (size_t)list->width * list->height)
        count_colors(list, frame_black_row, 1);
    frame_release(list->shown);
    frame_release(list->waiting);
    list->shown = list->waiting = NULL;
    return pixels;
}

/* ---- Reading ---- */

struct change change_list_get(const struct change_list *list, size_t index)
{
    struct change change = *change_at(list, index);
    if (index == 0)
        change.area = (struct rect){0, 0, list->width, list->height};
    return change;
}

struct frame *change_list_pixels(const struct change_list *list, size_t index)
{
    const struct change *kept = change_at(list, index);
    struct rect area = change_list_get(list, index).area;
    struct frame *frame = frame_create(area.width, area.height, area.height);
    uint16_t *pixels = frame_row_to_draw(frame, 0);
    uLongf size = rect_pixels(kept->area) * sizeof *pixels;
    int status = uncompress((Bytef *)pixels, &size, list->pixels.data + kept->offset, kept->size);
    assert(status == Z_OK);
    (void)status;

    /* The rows of a first picture that is narrower than the canvas move to their places. */
    size_t width = kept->area.width;
    for (size_t y = kept->area.height; width < area.width && y-- > 0;) {
        uint16_t *row = memmove(pixels + y * area.width, pixels + y * width, width * sizeof *row);
        memset(row + width, 0, (area.width - width) * sizeof *row);
    }
    return frame;
}

const struct palette_count *change_list_palette(const struct change_list *list)
{
    return list->is_colorful ? NULL : &list->palette_count;
}
