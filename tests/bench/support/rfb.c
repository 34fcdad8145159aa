/* The messages are those of RFC 6143 and of the community's additions to it, "rfbproto". */
#include "rfb.h"

#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "measure.h"

enum message {
    /* From the viewer */
    SET_PIXEL_FORMAT = 0,
    SET_ENCODINGS = 2,
    UPDATE_REQUEST = 3,
    /* From the server */
    UPDATE = 0,
    CUT_TEXT = 3,
    /* Both ways */
    CONTINUOUS_UPDATES = 150,
    FENCE = 248,
};

enum encoding {
    RAW = 0,
    COPY_RECT = 1,
    RRE = 2,
    HEXTILE = 5,
    TIGHT = 7,
    TIGHT_PNG = -260,
    QUALITY_6 = -26,
    COMPRESSION_2 = -254,
    DESKTOP_SIZE = -223,
    LAST_RECT = -224,
    QEMU_KEYS = -258,
    EXTENDED_DESKTOP_SIZE = -308,
    XVP = -309,
    FENCES = -312,
    CONTINUOUS = -313,
    DESKTOP_NAME = -307,
    EXTENDED_CLIPBOARD = -1063131698,
    VMWARE_CURSOR = 0x574D5664,
    CURSOR = -239,
};

enum {
    SECURITY_NONE = 1,
    FENCE_BLOCKS = 0x03, /* before and after */
    VMWARE_ALPHA = 1,
    TIGHT_STREAMS = 4,
    TIGHT_FILTERED = 0x4,
    TIGHT_FILL = 0x8,
    TIGHT_PALETTE = 1,
    TIGHT_DEFLATED_MIN = 12,
};

struct rfb {
    struct channel channel;
    double received; /* when the latest bytes came */
    bool is_continuous;
    z_stream streams[TIGHT_STREAMS];
    struct buffer out;
};

static const uint8_t *take(struct rfb *rfb, size_t size)
{
    bool waits = channel_peek(&rfb->channel).left < size;
    const uint8_t *bytes = channel_consume(&rfb->channel, size).at;
    if (waits)
        rfb->received = seconds_on(CLOCK_MONOTONIC);
    return bytes;
}

static uint32_t take_number(struct rfb *rfb, size_t size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | *take(rfb, 1);
    return value;
}

static void put(struct rfb *rfb, uint32_t value, size_t size)
{
    while (size--)
        buffer_put_u8(&rfb->out, (uint8_t)(value >> 8 * size));
}

static void flush(struct rfb *rfb)
{
    channel_send(&rfb->channel, rfb->out.data, rfb->out.size);
    rfb->out.size = 0;
}

static void ask_for_screen(struct rfb *rfb, enum message type, uint8_t flag)
{
    put(rfb, type, 1);
    put(rfb, flag, 1);
    put(rfb, 0, 4);
    put(rfb, SCREEN_WIDTH, 2);
    put(rfb, SCREEN_HEIGHT, 2);
    flush(rfb);
}

static void shake_hands(struct rfb *rfb)
{
    static const char version[] = "RFB 003.008\n";
    require(memcmp(take(rfb, strlen(version)), version, strlen(version)) == 0,
            "Xvnc does not speak RFB 3.8");
    channel_send(&rfb->channel, version, strlen(version));
    take(rfb, take_number(rfb, 1));
    channel_send(&rfb->channel, &(uint8_t){SECURITY_NONE}, 1);
    require(take_number(rfb, 4) == 0, "Xvnc refused a viewer");
    channel_send(&rfb->channel, &(uint8_t){true}, 1); /* share the desktop */
    require(take_number(rfb, 4) == (SCREEN_WIDTH << 16 | SCREEN_HEIGHT),
            "the desktop has the wrong size");
    take(rfb, 16);                  /* its pixel format */
    take(rfb, take_number(rfb, 4)); /* and its name */
}

static void choose_formats(struct rfb *rfb)
{
    static const uint8_t true_color[20] = {
        SET_PIXEL_FORMAT, 0, 0, 0, 32, 24, false, true, 0, 255, 0, 255, 0, 255, 0, 8, 16};
    // clang-format off
    static const enum encoding wanted[] = {
        COPY_RECT, TIGHT, TIGHT_PNG, HEXTILE, RRE, RAW, QUALITY_6, COMPRESSION_2, DESKTOP_SIZE,
        LAST_RECT, QEMU_KEYS, EXTENDED_DESKTOP_SIZE, XVP, FENCES, CONTINUOUS, DESKTOP_NAME,
        EXTENDED_CLIPBOARD, VMWARE_CURSOR, CURSOR};
    // clang-format on
    buffer_put(&rfb->out, true_color, sizeof true_color);
    put(rfb, SET_ENCODINGS, 1);
    put(rfb, COUNT_OF(wanted), 3);
    for (size_t i = 0; i < COUNT_OF(wanted); i++)
        put(rfb, (uint32_t)wanted[i], 4);
    flush(rfb);
}

struct rfb *rfb_connect(uint16_t port, const char *path)
{
    struct rfb *rfb = must_alloc(sizeof *rfb);
    rfb->channel = channel_open_websocket(port, path, NULL);
    for (size_t i = 0; i < TIGHT_STREAMS; i++)
        require(inflateInit(&rfb->streams[i]) == Z_OK, "cannot set zlib up");
    shake_hands(rfb);
    choose_formats(rfb);
    ask_for_screen(rfb, UPDATE_REQUEST, false);
    return rfb;
}

void rfb_close(struct rfb *rfb)
{
    channel_close(&rfb->channel);
    for (size_t i = 0; i < TIGHT_STREAMS; i++)
        inflateEnd(&rfb->streams[i]);
    buffer_finish(&rfb->out);
    free(rfb);
}

static size_t take_tight_length(struct rfb *rfb)
{
    size_t length = 0;
    for (int shift = 0;; shift += 7) {
        size_t byte = *take(rfb, 1);
        if (byte < 0x80 || shift == 14)
            return length | byte << shift;
        length |= (byte & 0x7F) << shift;
    }
}

static const uint8_t *take_tight_bits(struct rfb *rfb, z_stream *stream, size_t size)
{
    static uint8_t bits[sizeof(struct screen) + 1]; /* zlib needs room to reach the block's end */
    if (size < TIGHT_DEFLATED_MIN)
        return take(rfb, size);
    stream->avail_in = (uInt)take_tight_length(rfb);
    stream->next_in = take(rfb, stream->avail_in);
    stream->next_out = bits;
    stream->avail_out = sizeof bits;
    require(inflate(stream, Z_SYNC_FLUSH) == Z_OK && stream->next_out == bits + size,
            "cannot inflate Xvnc's pixels");
    return bits;
}

static void take_tight(struct rfb *rfb, struct rect area, struct screen *screen)
{
    require(screen_holds(area), "Xvnc sent a rectangle outside the screen");
    unsigned control = *take(rfb, 1), kind = control >> 4;
    for (size_t i = 0; i < TIGHT_STREAMS; i++)
        if (control >> i & 1)
            inflateReset(&rfb->streams[i]);
    bool is_fill = kind == TIGHT_FILL;
    require(is_fill || (kind - kind % TIGHT_STREAMS == TIGHT_FILTERED &&
                        *take(rfb, 1) == TIGHT_PALETTE && *take(rfb, 1) + 1 == 2),
            "Xvnc sent more than two colours");
    uint8_t levels[2] = {*take(rfb, 3)};
    size_t stride = (area.width + 7) / 8;
    const uint8_t *bits = NULL;
    if (!is_fill) {
        levels[1] = *take(rfb, 3);
        bits = take_tight_bits(rfb, &rfb->streams[kind % TIGHT_STREAMS], stride * area.height);
    }
    for (unsigned y = 0; y < area.height; y++)
        for (unsigned x = 0; x < area.width; x++)
            screen_set(screen, area.x + x, area.y + y,
                       levels[bits && bits[y * stride + x / 8] << x % 8 & 0x80]);
}

static void skip_news(struct rfb *rfb, enum encoding encoding, struct rect area)
{
    if (encoding == VMWARE_CURSOR)
        take(rfb, rect_pixels(area) * (*take(rfb, 2) == VMWARE_ALPHA ? 4 : 8));
    else if (encoding == EXTENDED_DESKTOP_SIZE)
        take(rfb, *take(rfb, 4) * 16); /* so many monitors */
    else
        require(encoding == QEMU_KEYS, "Xvnc chose an encoding other than Tight");
}

/* True if any is of pixels. */
static bool take_rectangles(struct rfb *rfb, struct screen *screen)
{
    bool has_pixels = false;
    take(rfb, 1);
    for (uint32_t count = take_number(rfb, 2); count--;) {
        struct rect area;
        area.x = take_number(rfb, 2);
        area.y = take_number(rfb, 2);
        area.width = take_number(rfb, 2);
        area.height = take_number(rfb, 2);
        enum encoding encoding = (int32_t)take_number(rfb, 4);
        if (encoding == LAST_RECT)
            break;
        if (encoding == TIGHT)
            take_tight(rfb, area, screen);
        else
            skip_news(rfb, encoding, area);
        has_pixels |= encoding == TIGHT;
    }
    return has_pixels;
}

/* Xvnc sends one on each side of an update, and holds back if the answers are slow. */
static void answer_fence(struct rfb *rfb)
{
    take(rfb, 3);
    put(rfb, (uint32_t)FENCE << 24, 4);
    put(rfb, take_number(rfb, 4) & FENCE_BLOCKS, 4);
    uint32_t size = take_number(rfb, 1);
    put(rfb, size, 1);
    buffer_put(&rfb->out, take(rfb, size), size);
    flush(rfb);
}

/* True if it held pixels. */
static bool take_message(struct rfb *rfb, struct screen *screen)
{
    switch (*take(rfb, 1)) {
    case UPDATE:
        return take_rectangles(rfb, screen);
    case FENCE:
        answer_fence(rfb);
        return false;
    case CONTINUOUS_UPDATES:
        ask_for_screen(rfb, CONTINUOUS_UPDATES, true);
        rfb->is_continuous = true;
        return false;
    case CUT_TEXT:
        take(rfb, 3);
        take(rfb, (size_t)abs((int32_t)take_number(rfb, 4))); /* negative if it is extended */
        return false;
    default:
        give_up("Xvnc sent an unknown message");
    }
}

double rfb_read_update(struct rfb *rfb, struct screen *screen)
{
    while (!take_message(rfb, screen))
        continue;
    double received = rfb->received;
    require(rfb->is_continuous, "Xvnc does not offer continuous updates");
    for (struct reader next; next = channel_peek(&rfb->channel), next.left && *next.at == FENCE;)
        take_message(rfb, screen);
    return received;
}
