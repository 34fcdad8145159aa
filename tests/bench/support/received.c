#include "received.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "screen.h"

enum {
    PNG_WIDTH_AT = 16,
    PNG_HEIGHT_AT = 20,
    PNG_SIZE_END = 24,
    RGB = 3,
};

struct rectangle rectangle_read(struct reader *rectangles)
{
    struct rectangle rectangle = {.x = reader_u16(rectangles)};
    rectangle.y = reader_u16(rectangles);
    uint32_t size = reader_u32(rectangles);
    const uint8_t *png = reader_bytes(rectangles, size);
    require(png && size >= PNG_SIZE_END, "an UPDATE is cut short");
    rectangle.width = png_get_uint_32(png + PNG_WIDTH_AT);
    rectangle.height = png_get_uint_32(png + PNG_HEIGHT_AT);
    rectangle.png = reader_of(png, size);
    return rectangle;
}

void received_add(struct buffer *received, struct picture picture)
{
    buffer_put(received, picture.rectangles.at, picture.rectangles.left);
}

uint64_t received_stop_board(struct channel *driver)
{
    static const char last_change[] = "store 0 \"~\"\nrun 2 frames";
    call(driver, MESSAGE_CLOCK, &(uint8_t){CLOCK_STEPPED}, 1);
    struct reader reply = call(driver, MESSAGE_SCRIPT, last_change, strlen(last_change));
    struct outcome outcome;
    require(outcome_decode(&reply, &outcome), "a reply is cut short");
    return outcome.frames;
}

static void draw(uint8_t *screen, struct rectangle rectangle)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    bool good = png_image_begin_read_from_memory(&image, rectangle.png.at, rectangle.png.left);
    image.format = PNG_FORMAT_RGB;
    uint8_t *corner = screen + (rectangle.y * (size_t)SCREEN_WIDTH + rectangle.x) * RGB;
    require(good && png_image_finish_read(&image, NULL, corner, SCREEN_WIDTH * RGB, NULL),
            "a viewer got a PNG that cannot be read");
}

void received_check(const struct buffer *received, struct channel *driver)
{
    size_t size = (size_t)SCREEN_WIDTH * SCREEN_HEIGHT * RGB;
    uint8_t *screen = must_alloc(size);
    for (struct reader rest = reader_of(received->data, received->size); rest.left;) {
        struct rectangle next = rectangle_read(&rest);
        require(next.x + next.width <= SCREEN_WIDTH && next.y + next.height <= SCREEN_HEIGHT,
                "a viewer got a rectangle that is off its screen");
        draw(screen, next);
    }
    struct reader frame = call(driver, MESSAGE_GET, "frame.rgb", strlen("frame.rgb"));
    require(frame.left == size && memcmp(frame.at, screen, size) == 0,
            "a viewer's picture is not its board's");
    free(screen);
}
