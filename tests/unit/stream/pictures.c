#include "pictures.h"

#include <stdlib.h>
#include <string.h>

#include "unit.h"

#include <png.h>

unsigned random_below(unsigned limit)
{
    static uint64_t state = 8275;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)((state >> 32) * limit >> 32);
}

struct rect random_rect(const struct frame *frame)
{
    struct rect area = {.x = random_below(frame->width), .y = random_below(frame->height)};
    area.width = 1 + random_below(frame->width - area.x);
    area.height = 1 + random_below(frame->height - area.y);
    return area;
}

uint16_t *pixel_to_draw(struct frame *frame, size_t index)
{
    return frame_row_to_draw(frame, index / frame->width) + index % frame->width;
}

struct frame *plain_frame(unsigned width, unsigned height, uint16_t color)
{
    struct frame *frame = frame_create(width, height, FRAME_BAND_ROWS);
    for (size_t i = 0; i < width * height; i++)
        *pixel_to_draw(frame, i) = color;
    return frame;
}

struct frame *noisy_frame(unsigned width, unsigned height, unsigned colors)
{
    struct frame *frame = frame_create(width, height, FRAME_BAND_ROWS);
    /* An odd step visits every colour before it comes to one again. */
    unsigned first = random_below(FRAME_COLORS), step = random_below(FRAME_COLORS) | 1;
    for (unsigned i = 0; i < width * height; i++) {
        unsigned index = i < colors ? i : random_below(colors), place = random_below(i + 1);
        *pixel_to_draw(frame, i) = *pixel_to_draw(frame, place);
        *pixel_to_draw(frame, place) = (first + index * step) % FRAME_COLORS;
    }
    return frame;
}

struct frame *copy_frame(const struct frame *frame)
{
    return copy_in_bands(frame, FRAME_BAND_ROWS);
}

struct frame *copy_in_bands(const struct frame *frame, unsigned band_rows)
{
    struct frame *copy = frame_create(frame->width, frame->height, band_rows);
    for (unsigned y = 0; y < frame->height; y++)
        memcpy(frame_row_to_draw(copy, y), frame_row(frame, y), sizeof(uint16_t) * frame->width);
    return copy;
}

void invert(struct frame *frame, struct rect area)
{
    for (int y = area.y; y < area.y + area.height; y++) {
        for (int x = area.x; x < area.x + area.width; x++)
            frame_row_to_draw(frame, y)[x] ^= 0xFFF;
    }
}

void assert_frames_equal(const struct frame *a, const struct frame *b)
{
    assert_int_equal(a->width, b->width);
    assert_int_equal(a->height, b->height);
    for (int i = 0; i < a->width * a->height; i++) {
        int x = i % a->width, y = i / a->width;
        if (frame_row(a, y)[x] != frame_row(b, y)[x])
            fail_msg("at (%d, %d): %03X and %03X", x, y, frame_row(a, y)[x], frame_row(b, y)[x]);
    }
}

static uint16_t color_of(const uint8_t rgb[3])
{
    if (rgb[0] % 17 || rgb[1] % 17 || rgb[2] % 17)
        fail_msg("%02X%02X%02X is not a DAC's colour", rgb[0], rgb[1], rgb[2]);
    return (rgb[0] / 17) << 8 | (rgb[1] / 17) << 4 | rgb[2] / 17;
}

struct rect draw_png(struct frame *canvas, uint16_t x, uint16_t y, const uint8_t *file, size_t size)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_memory(&image, file, size));
    assert_in_range(x + image.width, 1, canvas->width);
    assert_in_range(y + image.height, 1, canvas->height);
    image.format = PNG_FORMAT_RGB;
    uint8_t *rgb = must_alloc(PNG_IMAGE_SIZE(image));
    assert_true(png_image_finish_read(&image, NULL, rgb, 0, NULL));
    assert_int_equal(image.warning_or_error, 0);

    const uint8_t *at = rgb;
    for (size_t row = 0; row < image.height; row++) {
        for (size_t column = 0; column < image.width; column++, at += 3)
            frame_row_to_draw(canvas, y + row)[x + column] = color_of(at);
    }
    free(rgb);
    return (struct rect){x, y, image.width, image.height};
}
