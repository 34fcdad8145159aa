#include "image.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE_MAX = 8192, /* twice that of the largest frame */
    SIGNATURE_SIZE = 8,
    HIGHLIGHT = 0xFF00FF,
    IGNORED = 0x000060,
};

static void give_up(png_structp png, const char *message)
{
    fail(png_get_error_ptr(png), FAULT_MALFORMED, "this PNG file is damaged: %s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, const char *message)
{
    (void)png, (void)message;
}

static void read_bytes(png_structp png, png_bytep out, size_t size)
{
    const uint8_t *bytes = reader_bytes(png_get_io_ptr(png), size);
    if (!bytes)
        png_error(png, "it is cut short");
    memcpy(out, bytes, size);
}

static bool read_pixels(png_structp png, png_infop info, struct image *image)
{
    png_read_info(png, info);
    image->width = png_get_image_width(png, info);
    image->height = png_get_image_height(png, info);
    if (image->width > SIDE_MAX || image->height > SIDE_MAX)
        return fail(png_get_error_ptr(png), FAULT_TOO_LARGE,
                    "this picture is %u x %u, far larger than any frame", image->width,
                    image->height);
    png_set_expand(png);
    png_set_strip_16(png);
    png_set_strip_alpha(png);
    png_set_gray_to_rgb(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);

    size_t stride = (size_t)image->width * 3;
    image->rgb = must_alloc(stride * image->height);
    while (passes-- > 0) {
        for (size_t y = 0; y < image->height; y++)
            png_read_row(png, image->rgb + y * stride, NULL);
    }
    png_read_end(png, NULL);
    return true;
}

static bool read_guarded(png_structp png, png_infop info, struct image *image)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    return read_pixels(png, info, image);
}

/* libpng's simplified reader would apply gamma and blend alpha, and so change the samples. */
bool image_decode(struct image *image, const struct buffer *file, struct fault *fault)
{
    *image = (struct image){0};
    if (!file->size || png_sig_cmp(file->data, 0, MIN(file->size, SIGNATURE_SIZE)) != 0)
        return fail(fault, FAULT_MALFORMED, "this is not a PNG file: it %s%s",
                    file->size ? "begins with " : "is empty",
                    printable(file->data, MIN(file->size, 24)).text);
    struct reader in = buffer_reader(file);
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, fault, give_up, ignore_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &in, read_bytes);
    bool good =
        info ? read_guarded(png, info, image) : fail(fault, FAULT_LIMIT, "libpng could not start");
    png_destroy_read_struct(&png, &info, NULL);
    if (!good)
        image_finish(image);
    return good;
}

bool image_encode(const struct image *image, struct buffer *png)
{
    png_image header = {.version = PNG_IMAGE_VERSION,
                        .width = image->width,
                        .height = image->height,
                        .format = PNG_FORMAT_RGB};
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(header), size = room;
    bool good =
        png_image_write_to_memory(&header, buffer_extend(png, room), &size, 0, image->rgb, 0, NULL);
    png->size -= good ? room - size : room;
    return good;
}

void image_finish(struct image *image)
{
    free(image->rgb);
    *image = (struct image){0};
}

uint32_t image_colour(const struct image *image, uint32_t x, uint32_t y)
{
    const uint8_t *at = image->rgb + ((size_t)y * image->width + x) * 3;
    return (uint32_t)at[0] << 16 | (uint32_t)at[1] << 8 | at[2];
}

/* Sets each of a row's marks to 1 if its pixel is ignored, and to 0 otherwise. */
static void mark_ignored(const struct ignored *ignored, uint32_t y, uint32_t width, uint8_t *marks)
{
    memset(marks, 0, width);
    for (size_t i = 0; i < ignored->region_count; i++) {
        const struct region *region = &ignored->regions[i];
        if (y >= region->y && y - region->y < region->height && region->x < width)
            memset(marks + region->x, 1, MIN(region->width, width - region->x));
    }
}

bool image_is_all_ignored(const struct image *image, const struct ignored *ignored)
{
    uint8_t marks[SIDE_MAX];
    for (uint32_t y = 0; y < image->height; y++) {
        mark_ignored(ignored, y, image->width, marks);
        if (memchr(marks, 0, image->width))
            return false;
    }
    return ignored->region_count;
}

uint32_t image_count_differences(const struct image *a, const struct image *b,
                                 const struct ignored *ignored)
{
    uint8_t marks[SIDE_MAX];
    size_t stride = (size_t)a->width * 3;
    uint32_t count = 0;
    for (uint32_t y = 0; y < a->height; y++) {
        if (memcmp(a->rgb + y * stride, b->rgb + y * stride, stride) == 0)
            continue;
        mark_ignored(ignored, y, a->width, marks);
        for (uint32_t x = 0; x < a->width; x++)
            count += !marks[x] && image_colour(a, x, y) != image_colour(b, x, y);
    }
    return count;
}

/* Outside the image, a value that is no colour. */
static uint32_t colour_or_none(const struct image *image, uint32_t x, uint32_t y)
{
    return x < image->width && y < image->height ? image_colour(image, x, y) : UINT32_MAX;
}

static uint32_t dimmed(uint32_t colour)
{
    return ((colour >> 16 & 0xFF) + (colour >> 8 & 0xFF) * 2 + (colour & 0xFF)) / 10 * 0x010101;
}

static void count_pixel(struct difference *difference, uint32_t x, uint32_t y)
{
    if (!difference->count++) {
        difference->left = difference->first_x = x;
        difference->top = y;
    }
    difference->left = MIN(difference->left, x);
    difference->right = MAX(difference->right, x);
    difference->bottom = y;
}

struct difference image_compare(const struct image *wanted, const struct image *actual,
                                const struct ignored *ignored)
{
    uint8_t marks[SIDE_MAX];
    uint32_t width = MAX(wanted->width, actual->width);
    uint32_t height = MAX(wanted->height, actual->height);
    uint8_t *out = must_alloc((size_t)width * height * 3);
    struct difference difference = {.image = {width, height, out}};
    for (uint32_t y = 0; y < height; y++) {
        mark_ignored(ignored, y, width, marks);
        for (uint32_t x = 0; x < width; x++) {
            uint32_t colour = colour_or_none(actual, x, y);
            bool differs = !marks[x] && colour != colour_or_none(wanted, x, y);
            if (differs)
                count_pixel(&difference, x, y);
            colour = differs ? HIGHLIGHT : marks[x] ? IGNORED : dimmed(colour);
            for (int shift = 16; shift >= 0; shift -= 8)
                *out++ = (uint8_t)(colour >> shift);
        }
    }
    return difference;
}
