#include "plain_png.h"

#include <png.h>
#include <stdlib.h>

#include "bytes.h"
#include "measure.h"

struct picture {
    unsigned width, height;
    unsigned colors; /* in the palette; 0 for RGB */
    png_color palette[PNG_MAX_PALETTE_LENGTH];
    struct buffer rows;
};

static bool put_indices(struct picture *picture, const struct frame *frame)
{
    uint16_t place[FRAME_COLORS] = {0}; /* a colour's index + 1 */
    for (unsigned y = 0; y < frame->height; y++) {
        const uint16_t *pixels = frame_row(frame, y);
        uint8_t *row = buffer_extend(&picture->rows, frame->width);
        for (unsigned x = 0; x < frame->width; x++) {
            if (!place[pixels[x]]) {
                if (picture->colors == PNG_MAX_PALETTE_LENGTH)
                    return false;
                uint8_t rgb[3];
                frame_color_to_rgb(pixels[x], rgb);
                picture->palette[picture->colors++] = (png_color){rgb[0], rgb[1], rgb[2]};
                place[pixels[x]] = (uint16_t)picture->colors;
            }
            row[x] = (uint8_t)(place[pixels[x]] - 1);
        }
    }
    return true;
}

static void put_rgb(struct picture *picture, const struct frame *frame)
{
    picture->colors = picture->rows.size = 0;
    for (unsigned y = 0; y < frame->height; y++) {
        for (unsigned x = 0; x < frame->width; x++)
            frame_color_to_rgb(frame_row(frame, y)[x], buffer_extend(&picture->rows, 3));
    }
}

static void on_write(png_structp png, png_bytep bytes, size_t size)
{
    buffer_put(png_get_io_ptr(png), bytes, size);
}

static void write_with_defaults(struct buffer *file, const struct picture *picture)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, file, on_write, NULL);
    png_set_IHDR(png, info, picture->width, picture->height, 8,
                 picture->colors ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (picture->colors)
        png_set_PLTE(png, info, picture->palette, (int)picture->colors);
    png_write_info(png, info);
    size_t row_size = picture->rows.size / picture->height;
    for (size_t y = 0; y < picture->height; y++)
        png_write_row(png, picture->rows.data + y * row_size);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
}

struct png_cost plain_png_cost(const struct frame *frame)
{
    struct picture picture = {.width = frame->width, .height = frame->height};
    if (!put_indices(&picture, frame))
        put_rgb(&picture, frame);
    struct buffer file = {0};
    double start = cpu_seconds();
    write_with_defaults(&file, &picture);
    struct png_cost cost = {cpu_seconds() - start, file.size};
    buffer_finish(&file);
    buffer_finish(&picture.rows);
    return cost;
}
