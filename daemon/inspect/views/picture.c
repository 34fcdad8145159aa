/* A frame in a chosen blink phase, as plain bytes, and its fingerprint. */
#include "views.h"

#include <limits.h>
#include <zlib.h>

#include "facts.h"
#include "query.h"

/* Nothing but the picture depends on the blink counters. Each is put at the start of its phase,
 * which then outlasts the frame. */
struct frame *picture_draw_blink_phase(const struct machine *machine, unsigned off)
{
    struct frame_log borrowed = *machine_last_frame_log(machine);
    struct board *start = &borrowed.start;
    start->crtc.blink = (off & BLINKER_CURSOR ? I8275_CURSOR_BLINK : 0) |
                        (off & BLINKER_TEXT ? I8275_TEXT_BLINK : 0);
    start->dac.blink_off = off & BLINKER_DAC;
    start->dac.blink_count = 0;
    return frame_log_draw(&borrowed, BOARD_TIME_MAX, &(uint8_t){0});
}

struct frame *picture_choose(struct machine *machine, struct reader query, struct fault *fault)
{
    unsigned off = UINT_MAX;
    if (!query_optional_number(query, "blink", BLINKERS, &off, fault))
        return NULL;
    return off == UINT_MAX ? frame_retain(machine_frame(machine))
                           : picture_draw_blink_phase(machine, off);
}

static void convert_row(const struct frame *frame, size_t y, uint8_t *rgb)
{
    const uint16_t *pixels = frame_row(frame, (unsigned)y);
    for (size_t x = 0; x < frame->width; x++)
        frame_color_to_rgb(pixels[x], rgb + 3 * x);
}

void picture_put_rgb(struct buffer *out, const struct frame *frame)
{
    size_t row_size = 3 * (size_t)frame->width;
    uint8_t *rgb = buffer_extend(out, row_size * frame->height);
    for (size_t y = 0; y < frame->height; y++)
        convert_row(frame, y, rgb + y * row_size);
}

json_t *picture_describe(const struct frame *frame, uint64_t number)
{
    uint8_t row[3 * FRAME_SIDE_MAX];
    uLong crc = crc32(0, NULL, 0);
    for (size_t y = 0; y < frame->height; y++) {
        convert_row(frame, y, row);
        crc = crc32(crc, row, 3 * frame->width);
    }
    return OBJECT({"number", NUMBER(number)}, {"width", NUMBER(frame->width)},
                  {"height", NUMBER(frame->height)}, {"crc32", NUMBER(crc)});
}
