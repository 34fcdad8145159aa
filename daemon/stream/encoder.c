/* libpng writes the file and its chunks. The rows are packed and compressed apart from it, without
 * filters: its own packing and its search for a filter take longer than all the rest. */
#include "encoder.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "census.h"
#include "deflate.h"

enum {
    RGB_SIZE = 3
};

/* Joins each pair of values, so many bits wide, into one that is twice as wide. */
static void fold(uint8_t *restrict out, const uint8_t *restrict in, size_t pairs, unsigned bits)
{
    uint8_t scale = (uint8_t)(1U << bits);
    for (size_t i = 0; i < pairs; i++)
        out[i] = (uint8_t)(in[2 * i] * scale | in[2 * i + 1]);
}

static uint8_t *extend_by_row(struct buffer *rows, size_t size)
{
    uint8_t *row = buffer_extend(rows, 1 + size);
    row[0] = PNG_FILTER_VALUE_NONE;
    return row + 1;
}

static void put_indexed_row(struct buffer *rows, const struct census *census,
                            const uint16_t *pixels, size_t width)
{
    uint8_t values[2][FRAME_SIDE_MAX];
    unsigned depth = census_depth(census), turn = 0;
    size_t size = (width * depth + 7) / 8, count = size * 8 / depth;

    census_index(census, values[0], pixels, width);
    memset(values[0] + width, 0, count - width);
    for (unsigned bits = depth; bits < 8; bits *= 2, turn ^= 1) {
        count /= 2;
        fold(values[turn ^ 1], values[turn], count, bits);
    }
    memcpy(extend_by_row(rows, size), values[turn], size);
}

static void put_rgb_row(struct buffer *rows, const uint16_t *pixels, size_t width)
{
    uint8_t *row = extend_by_row(rows, width * RGB_SIZE);
    for (size_t x = 0; x < width; x++)
        frame_color_to_rgb(pixels[x], row + x * RGB_SIZE);
}

/* Here and below, no census means RGB. */
static void put_image_data(struct buffer *out, const struct frame *frame, struct rect area,
                           const struct census *census)
{
    struct buffer rows = {0};
    for (size_t y = 0; y < area.height; y++) {
        if (census)
            put_indexed_row(&rows, census, rect_row(frame, area, y), area.width);
        else
            put_rgb_row(&rows, rect_row(frame, area, y), area.width);
    }
    deflate_put(out, rows.data, rows.size);
    buffer_finish(&rows);
}

/* With valid arguments and a buffer to write to, libpng can only run out of memory. */
static _Noreturn void on_error(png_structp png, const char *message)
{
    (void)png;
    fprintf(stderr, "rasterd: libpng: %s\n", message);
    abort();
}

static void on_write(png_structp png, png_bytep bytes, size_t size)
{
    buffer_put(png_get_io_ptr(png), bytes, size);
}

static void set_palette(png_structp png, png_infop info, const struct census *census)
{
    png_color palette[CENSUS_MAX];
    for (size_t i = 0; i < census->count; i++) {
        uint8_t rgb[RGB_SIZE];
        frame_color_to_rgb(census->colors[i], rgb);
        palette[i] = (png_color){rgb[0], rgb[1], rgb[2]};
    }
    png_set_PLTE(png, info, palette, (int)census->count);
}

/* No other chunk is written: one about gamma would make a browser change the colours. */
static void put_file(struct buffer *out, struct rect area, const struct census *census,
                     const struct buffer *image_data)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png_create_info_struct(png);
    if (!info)
        on_error(png, "cannot start a file");
    png_set_write_fn(png, out, on_write, NULL);
    png_set_IHDR(png, info, area.width, area.height, census ? (int)census_depth(census) : 8,
                 census ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (census)
        set_palette(png, info, census);
    png_write_info(png, info);
    png_write_chunk(png, (png_const_bytep) "IDAT", image_data->data, image_data->size);
    /* png_write_end() would object that it has seen no rows. */
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
    png_destroy_write_struct(&png, &info);
}

void encode_png(struct buffer *out, const struct frame *frame, struct rect area)
{
    struct census colors;
    const struct census *census = census_take(&colors, frame, area) ? &colors : NULL;
    struct buffer image_data = {0};
    put_image_data(&image_data, frame, area, census);
    put_file(out, area, census, &image_data);
    buffer_finish(&image_data);
}
