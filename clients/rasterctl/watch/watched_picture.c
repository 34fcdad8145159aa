#include "watched_picture.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum {
    RGB_SIZE = 3,
    SIDE_MAX = 4096,
};

static uint8_t *pixel_at(const struct image *picture, unsigned x, unsigned y)
{
    return picture->rgb + ((size_t)y * picture->width + x) * RGB_SIZE;
}

static bool draw_rectangle(struct image *picture, struct reader *update)
{
    unsigned x = reader_u16(update), y = reader_u16(update);
    size_t size = reader_u32(update);
    const uint8_t *file = reader_bytes(update, size);
    png_image image = {.version = PNG_IMAGE_VERSION};
    bool good = !update->overrun && png_image_begin_read_from_memory(&image, file, size) &&
                x + image.width <= picture->width && y + image.height <= picture->height;
    image.format = PNG_FORMAT_RGB;
    good = good && png_image_finish_read(&image, NULL, pixel_at(picture, x, y),
                                         (png_int_32)(picture->width * RGB_SIZE), NULL);
    png_image_free(&image);
    return good;
}

bool watched_picture_update(struct image *picture, struct reader update, uint32_t *serial)
{
    *serial = reader_u32(&update);
    reader_u64(&update); /* the frame's number */
    unsigned width = reader_u16(&update), height = reader_u16(&update), count = reader_u16(&update);
    if (update.overrun || width > SIDE_MAX || height > SIDE_MAX)
        return false;
    if (width != picture->width || height != picture->height) {
        free(picture->rgb);
        picture->rgb = width && height ? must_alloc((size_t)width * height * RGB_SIZE) : NULL;
        picture->width = width;
        picture->height = height;
    }
    while (count--)
        if (!picture->rgb || !draw_rectangle(picture, &update))
            return false;
    return true;
}

uint32_t watched_picture_mean(const struct image *picture, struct picture_box box)
{
    uint64_t sums[RGB_SIZE] = {0},
             count = (uint64_t)(box.right - box.left) * (box.bottom - box.top);
    for (unsigned y = box.top; y < box.bottom; y++)
        for (unsigned x = box.left; x < box.right; x++)
            for (size_t i = 0; i < RGB_SIZE; i++)
                sums[i] += pixel_at(picture, x, y)[i];
    uint32_t rgb = 0;
    for (size_t i = 0; i < RGB_SIZE; i++)
        rgb = rgb << 8 | (uint32_t)((sums[i] + count / 2) / count);
    return rgb;
}

uint32_t watched_picture_brightest(const struct image *picture, struct picture_box box)
{
    const uint8_t *best = pixel_at(picture, box.left, box.top);
    for (unsigned y = box.top; y < box.bottom; y++) {
        for (unsigned x = box.left; x < box.right; x++) {
            const uint8_t *pixel = pixel_at(picture, x, y);
            if (pixel[0] + pixel[1] + pixel[2] > best[0] + best[1] + best[2])
                best = pixel;
        }
    }
    return (uint32_t)(best[0] << 16 | best[1] << 8 | best[2]);
}

bool watched_picture_is_plain(const struct image *picture)
{
    size_t size = (size_t)picture->width * picture->height * RGB_SIZE;
    return memcmp(picture->rgb, picture->rgb + RGB_SIZE, size - RGB_SIZE) == 0;
}
