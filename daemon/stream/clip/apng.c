/* An animated PNG is a PNG file with three more kinds of chunk, which libpng does not know. acTL
 * counts the pictures, an fcTL gives each one's place and delay, and fdAT stands for IDAT in all
 * but the first. */
#include <zlib.h>

#include "clip_format.h"
#include "encoder.h"

enum {
    COLOR_TYPE_RGB = 2,
    COLOR_TYPE_PALETTE = 3,
    LENGTH_SIZE = 4,
};

static void put_big_endian(struct buffer *out, size_t value, unsigned size)
{
    while (size--)
        buffer_put_u8(out, (uint8_t)(value >> 8 * size));
}

static size_t begin_chunk(struct buffer *out, const char type[4])
{
    size_t start = out->size;
    buffer_put_u32(out, 0);
    buffer_put(out, type, 4);
    return start;
}

static void end_chunk(struct buffer *out, size_t start)
{
    size_t typed_size = out->size - start - LENGTH_SIZE;
    buffer_set_u32(out, start, __builtin_bswap32((uint32_t)typed_size - 4));
    put_big_endian(out, crc32_z(0, out->data + start + LENGTH_SIZE, typed_size), 4);
}

static void put_head(struct buffer *out, const struct change_list *list)
{
    const struct palette_count *palette = change_list_palette(list);
    buffer_put(out, "\x89PNG\r\n\x1A\n", 8);
    size_t chunk = begin_chunk(out, "IHDR");
    put_big_endian(out, list->width, 4);
    put_big_endian(out, list->height, 4);
    buffer_put_u8(out, palette ? (uint8_t)palette->depth : 8);
    buffer_put_u8(out, palette ? COLOR_TYPE_PALETTE : COLOR_TYPE_RGB);
    put_big_endian(out, 0, 3); /* deflate, the usual filters, no interlace */
    end_chunk(out, chunk);

    chunk = begin_chunk(out, "acTL");
    put_big_endian(out, list->count, 4);
    put_big_endian(out, 0, 4); /* it plays for ever */
    end_chunk(out, chunk);

    if (!palette)
        return;
    chunk = begin_chunk(out, "PLTE");
    for (unsigned i = 0; i < palette->count; i++)
        frame_color_to_rgb(palette->colors[i], buffer_extend(out, 3));
    end_chunk(out, chunk);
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
    size_t chunk = begin_chunk(out, "fcTL");
    put_big_endian(out, index ? 2 * index - 1 : 0, 4);
    put_big_endian(out, change.area.width, 4);
    put_big_endian(out, change.area.height, 4);
    put_big_endian(out, change.area.x, 4);
    put_big_endian(out, change.area.y, 4);
    put_delay(out, change.delay_ms);
    put_big_endian(out, 0, 2); /* the rectangle stays afterwards, and replaces what was there */
    end_chunk(out, chunk);

    chunk = begin_chunk(out, index ? "fdAT" : "IDAT");
    if (index)
        put_big_endian(out, 2 * index, 4);
    struct frame *pixels = change_list_pixels(list, index);
    encode_png_rows(out, pixels, change_list_palette(list));
    frame_release(pixels);
    end_chunk(out, chunk);

    if (index + 1 == list->count)
        end_chunk(out, begin_chunk(out, "IEND"));
}

/* Browsers show a picture for 100 ms if its delay is 10 ms or less. */
const struct clip_format clip_apng = {{.tick_ms = 1, .shortest_ms = 11}, 16, put_change};
