/* libpng only writes the file's chunks. The rows are packed, filtered and compressed here, because
 * libpng's own packing and its search for a filter take longer than all the rest. */
#include "encoder.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "buffer_pool.h"
#include "deflate.h"
#include "pack.h"

enum {
    RGB_SIZE = 3,
    BLOCK_PIXELS = 64,

    /* These say when a second pass is made; see compress_rows(). */
    SECOND_PASS_SIZE_MIN = 16 * 1024, /* a smaller image has too few bytes to save */
    SMOOTH_RATIO = 2,                 /* the first pass made the rows so many times smaller */
    FLAT_RATIO = 16,
};

/* The rows before they are compressed, each after the byte that names its filter. */
struct image {
    const struct palette_count *palette_count; /* NULL for RGB */
    uint8_t *rows;                             /* followed by room for what both passes write */
    size_t stride, size, capacity;
};

static void make_room(struct image *image, size_t row_size, size_t height)
{
    image->stride = 1 + row_size;
    image->size = image->stride * height;
    buffer_pool_free(image->rows, image->capacity);
    size_t needed = image->size + image->size / SMOOTH_RATIO + deflate_bound(image->size);
    /* The pool matches exact sizes, so a power of two lets areas of many sizes share a buffer. One
     * that is too large for the pool is not rounded up, since malloc() maps 32 MiB afresh each
     * time. */
    image->capacity = needed > BUFFER_POOL_BYTES_MAX ? needed : 1024;
    while (image->capacity < needed)
        image->capacity *= 2;
    image->rows = buffer_pool_alloc(image->capacity);
}

static uint8_t *begin_row(struct image *image, size_t y)
{
    uint8_t *row = image->rows + y * image->stride;
    row[0] = PNG_FILTER_VALUE_NONE;
    return row + 1;
}

/* Packs row y as pack_and_count() does. At a byte a pixel every colour has to be looked up, so the
 * blocks that are the same as in the row above are copied from there instead. */
static bool pack_row(struct image *image, struct palette_count *palette_count,
                     const struct frame *frame, struct rect area, size_t y)
{
    uint8_t *out = begin_row(image, y);
    const uint16_t *pixels = rect_row(frame, area, y);
    size_t done = 0;
    if (palette_count->depth == 8 && y > 0) {
        const uint16_t *above = rect_row(frame, area, y - 1);
        for (size_t x = 0; x + BLOCK_PIXELS <= area.width; x += BLOCK_PIXELS) {
            if (memcmp(pixels + x, above + x, BLOCK_PIXELS * sizeof *pixels) != 0)
                continue;
            if (done < x && !pack_and_count(out + done, palette_count, pixels + done, x - done))
                return false;
            memcpy(out + x, out + x - image->stride, BLOCK_PIXELS);
            done = x + BLOCK_PIXELS;
        }
    }
    return pack_and_count(out + done, palette_count, pixels + done, area.width - done);
}

/* The colours are counted on the way, so that most pixels are read once. Where they outgrow the
 * depth, packing starts again from the top. Returns false if there are too many for a palette. */
static bool pack_indexed(struct image *image, struct palette_count *palette_count,
                         const struct frame *frame, struct rect area)
{
    palette_count_init(palette_count, *rect_row(frame, area, 0));
    make_room(image, pack_size(palette_count, area.width), area.height);
    for (size_t y = 0; y < area.height;) {
        unsigned depth = palette_count->depth;
        if (pack_row(image, palette_count, frame, area, y)) {
            y++;
        } else if (palette_count->depth == depth) {
            return false;
        } else {
            make_room(image, pack_size(palette_count, area.width), area.height);
            y = 0;
        }
    }
    image->palette_count = palette_count;
    return true;
}

static void pack_rgb(struct image *image, const struct frame *frame, struct rect area)
{
    make_room(image, (size_t)area.width * RGB_SIZE, area.height);
    for (size_t y = 0; y < area.height; y++) {
        const uint16_t *pixels = rect_row(frame, area, y);
        uint8_t *row = begin_row(image, y);
        for (size_t x = 0; x < area.width; x++)
            frame_color_to_rgb(pixels[x], row + x * RGB_SIZE);
    }
}

static void subtract(uint8_t *restrict bytes, const uint8_t *restrict others, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] -= others[i];
}

/* PNG's Up filter: each byte becomes its difference from the one above it. */
static void filter_up(struct image *image)
{
    for (uint8_t *row = image->rows + image->size - image->stride; row > image->rows;
         row -= image->stride) {
        subtract(row, row - image->stride, image->stride);
        row[0] = PNG_FILTER_VALUE_UP;
    }
}

/* PNG's Sub filter, for a byte a pixel: each becomes its difference from the one to its left. */
static void filter_sub(struct image *image)
{
    uint8_t unfiltered[FRAME_SIDE_MAX];
    size_t count = image->stride - 2; /* the filter's byte and the first pixel have no left */
    for (uint8_t *row = image->rows; row < image->rows + image->size; row += image->stride) {
        memcpy(unfiltered, row + 1, count);
        subtract(row + 2, unfiltered, count);
        row[0] = PNG_FILTER_VALUE_SUB;
    }
}

/* Returns the compressed rows, which lie in the image's own memory, and spoils the plain ones.
 *
 * Text and noise are smallest without a filter, so the first pass uses none. A picture of 17 to 256
 * colours that this shrinks well gets a second pass, and the smaller result is kept. One that
 * shrinks very well has flat areas, which the Up filter turns into runs of zeros. The others are
 * likely to have gradients, which the Sub filter turns into a few small numbers. */
static struct reader compress_rows(struct image *image)
{
    uint8_t *first = image->rows + image->size;
    size_t first_size = deflate_into(first, image->rows, image->size, DEFLATE_ANY_MATCH);
    if (!image->palette_count || image->palette_count->depth < 8 ||
        image->size < SECOND_PASS_SIZE_MIN || first_size > image->size / SMOOTH_RATIO)
        return reader_of(first, first_size);

    bool flat = first_size <= image->size / FLAT_RATIO;
    if (flat)
        filter_up(image);
    else
        filter_sub(image);
    uint8_t *second = first + first_size;
    size_t second_size = deflate_into(second, image->rows, image->size,
                                      flat ? DEFLATE_RUNS_ONLY : DEFLATE_ANY_MATCH);
    return second_size < first_size ? reader_of(second, second_size) : reader_of(first, first_size);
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

static void set_palette(png_structp png, png_infop info, const struct palette_count *palette_count)
{
    png_color palette[PALETTE_COUNT_MAX];
    for (size_t i = 0; i < palette_count->count; i++) {
        uint8_t rgb[RGB_SIZE];
        frame_color_to_rgb(palette_count->colors[i], rgb);
        palette[i] = (png_color){rgb[0], rgb[1], rgb[2]};
    }
    png_set_PLTE(png, info, palette, (int)palette_count->count);
}

/* Writes only IHDR, PLTE, IDAT and IEND. A gAMA chunk would make a browser change the colours. */
static void put_file(struct buffer *out, struct rect area,
                     const struct palette_count *palette_count, struct reader idat)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png_create_info_struct(png);
    if (!info)
        on_error(png, "cannot start a file");
    png_set_write_fn(png, out, on_write, NULL);
    png_set_IHDR(png, info, area.width, area.height, palette_count ? (int)palette_count->depth : 8,
                 palette_count ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (palette_count)
        set_palette(png, info, palette_count);
    png_write_info(png, info);
    png_write_chunk(png, (png_const_bytep) "IDAT", idat.at, idat.left);
    /* png_write_end() would fail here, because libpng has seen no rows. */
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
    png_destroy_write_struct(&png, &info);
}

unsigned encode_png(struct buffer *out, const struct frame *frame, struct rect area)
{
    struct palette_count palette_count;
    struct image image = {0};
    if (!pack_indexed(&image, &palette_count, frame, area))
        pack_rgb(&image, frame, area);
    put_file(out, area, image.palette_count, compress_rows(&image));
    buffer_pool_free(image.rows, image.capacity);
    return image.palette_count ? palette_count.depth : 8 * RGB_SIZE;
}

static void pack_with(struct image *image, const struct palette_count *palette_count,
                      const struct frame *frame)
{
    row_packer *pack = pack_choose();
    make_room(image, pack_size(palette_count, frame->width), frame->height);
    for (unsigned y = 0; y < frame->height; y++)
        pack(begin_row(image, y), palette_count, frame_row(frame, y), frame->width);
    image->palette_count = palette_count;
}

void encode_png_rows(struct buffer *out, const struct frame *frame,
                     const struct palette_count *palette_count)
{
    struct image image = {0};
    if (palette_count)
        pack_with(&image, palette_count, frame);
    else
        pack_rgb(&image, frame, rect_of_frame(frame));
    struct reader rows = compress_rows(&image);
    buffer_put(out, rows.at, rows.left);
    buffer_pool_free(image.rows, image.capacity);
}
