/* An animated PNG is a PNG file with three more kinds of chunk. acTL counts the pictures, an fcTL
 * gives each one's place and delay, and fdAT stands for IDAT in all but the first. */
#include "clip_format.h"
#include "encoder.h"

static void put_head(struct buffer *out, const struct change_list *list)
{
    chunk_put_header(out, change_list_get(list, 0).area, change_list_palette(list));
    size_t chunk = chunk_begin(out, "acTL");
    put_big_endian(out, list->count, 4);
    put_big_endian(out, 0, 4); /* it plays for ever */
    chunk_end(out, chunk);
    chunk_put_palette(out, change_list_palette(list));
}

/* A delay is a fraction of 16-bit numbers. Browsers cut it down to whole milliseconds, so those are
 * what it counts, unless it is over a minute long. */
static void put_delay(struct buffer *out, uint32_t ms)
{
    unsigned unit_ms = 1;
    while ((ms + unit_ms / 2) / unit_ms > UINT16_MAX)
        unit_ms *= 10;
    put_big_endian(out, (ms + unit_ms / 2) / unit_ms, 2);
    put_big_endian(out, 1000 / unit_ms, 2);
}

/* The fcTLs and fdATs are numbered together, from 0. */
static void put_change(struct buffer *out, const struct change_list *list, size_t index)
{
    if (index == 0)
        put_head(out, list);
    struct change change = change_list_get(list, index);
    size_t chunk = chunk_begin(out, "fcTL");
    put_big_endian(out, index ? 2 * index - 1 : 0, 4);
    put_big_endian(out, change.area.width, 4);
    put_big_endian(out, change.area.height, 4);
    put_big_endian(out, change.area.x, 4);
    put_big_endian(out, change.area.y, 4);
    put_delay(out, change.delay_ms);
    put_big_endian(out, 0, 2); /* the rectangle stays afterwards, and replaces what was there */
    chunk_end(out, chunk);

    chunk = chunk_begin(out, index ? "fdAT" : "IDAT");
    if (index)
        put_big_endian(out, 2 * index, 4);
    struct frame *pixels = change_list_pixels(list, index);
    encode_png_rows(out, pixels, change_list_palette(list));
    frame_release(pixels);
    chunk_end(out, chunk);

    if (index + 1 == list->count)
        chunk_end(out, chunk_begin(out, "IEND"));
}

/* Browsers show a picture for 100 ms if its delay is 10 ms or less. */
const struct clip_format clip_apng = {{.tick_ms = 1, .shortest_ms = 11}, 16, put_change};
