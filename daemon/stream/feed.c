#include "feed.h"

#include <stdlib.h>

#include "damage.h"
#include "encoder.h"
#include "footprint.h"
#include "wire.h"

enum {
    /* What comes before an UPDATE's picture: the header, the serial and the frame's number. */
    UPDATE_PREFIX_SIZE = WIRE_HEADER_SIZE + 4 + 8,
    /* And before its first file: width, height and count, then x, y and size. */
    UPDATE_FILE_AT = UPDATE_PREFIX_SIZE + 3 * 2 + 2 * 2 + 4,
};

struct update {
    struct blob *message; /* NULL until a watcher asks */
    uint64_t number;      /* the frame that it names */
};

struct feed {
    struct frame *frame;
    uint64_t number;
    uint32_t serial, serial_before;
    struct damage damage; /* since the picture before; empty if only the whole frame will do */
    struct blob *png;     /* NULL until it is needed, and again once `whole` has a copy */
    struct update whole, partial;
    unsigned depth;
};

struct feed *feed_create(void)
{
    struct feed *feed = must_alloc(sizeof *feed);
    feed->serial = 1;
    return feed;
}

static void forget_encodings(struct feed *feed)
{
    blob_release(feed->png);
    blob_release(feed->whole.message);
    blob_release(feed->partial.message);
    feed->png = feed->whole.message = feed->partial.message = NULL;
}

void feed_destroy(struct feed *feed)
{
    forget_encodings(feed);
    frame_release(feed->frame);
    free(feed);
}

static bool same_size(const struct frame *a, const struct frame *b)
{
    return a && b && a->width == b->width && a->height == b->height;
}

/* If so, the whole frame is sent: it is hardly larger, and one encoding serves every watcher. */
static bool covers_nearly_all(const struct damage *damage, const struct frame *frame)
{
    size_t pixels = 0;
    for (size_t i = 0; i < damage->count; i++)
        pixels += rect_pixels(damage->rects[i]);
    return pixels * 8 >= rect_pixels(rect_of_frame(frame)) * 7;
}

static void begin_picture(struct feed *feed, struct damage damage)
{
    forget_encodings(feed);
    feed->damage = damage;
    feed->serial_before = feed->serial;
    feed->serial = feed->serial == UINT32_MAX ? 1 : feed->serial + 1;
}

void feed_show(struct feed *feed, struct frame *frame, uint64_t number)
{
    feed->number = number;
    if (frame == feed->frame)
        return;
    if (same_size(feed->frame, frame)) {
        struct damage damage = damage_find(feed->frame, frame);
        if (damage.count)
            begin_picture(feed, covers_nearly_all(&damage, frame) ? (struct damage){0} : damage);
    } else {
        begin_picture(feed, (struct damage){0});
    }
    /* Even an equal frame takes the old one's place: it is the one that will be shown again. */
    frame_release(feed->frame);
    feed->frame = frame_retain(frame);
}

bool feed_is_showing(const struct feed *feed, const struct frame *frame)
{
    return feed->frame == frame;
}

uint32_t feed_serial(const struct feed *feed)
{
    return feed->serial;
}

unsigned feed_depth(const struct feed *feed)
{
    return feed->depth;
}

size_t feed_footprint(const struct feed *feed, const struct frame *frame)
{
    const struct blob *blobs[] = {feed->png, feed->whole.message, feed->partial.message};
    size_t size = sizeof *feed + footprint_of_frame(feed->frame, frame);
    for (size_t i = 0; i < COUNT_OF(blobs); i++)
        size += blobs[i] ? blob_size(blobs[i]) : 0;
    return size;
}

static void put_tail(struct buffer *out, const struct blob *blob, size_t from)
{
    buffer_put(out, blob_data(blob) + from, blob_size(blob) - from);
}

struct blob *feed_png(struct feed *feed)
{
    if (!feed->frame)
        return NULL;
    if (!feed->png) {
        feed->png = blob_create();
        if (feed->whole.message)
            put_tail(&feed->png->buffer, feed->whole.message, UPDATE_FILE_AT);
        else
            feed->depth = encode_png(&feed->png->buffer, feed->frame, rect_of_frame(feed->frame));
        blob_trim(feed->png);
    }
    return blob_retain(feed->png);
}

static void put_rect(struct buffer *out, struct feed *feed, struct rect area)
{
    buffer_put_u16(out, area.x);
    buffer_put_u16(out, area.y);
    size_t size_at = out->size;
    buffer_put_u32(out, 0);
    if (feed->png && rect_pixels(area) == rect_pixels(rect_of_frame(feed->frame))) {
        put_tail(out, feed->png, 0);
        blob_release(feed->png);
        feed->png = NULL;
    } else {
        feed->depth = encode_png(out, feed->frame, area);
    }
    buffer_set_u32(out, size_at, (uint32_t)(out->size - size_at - 4));
}

static void put_picture(struct buffer *out, struct feed *feed, bool partial)
{
    struct rect all = {0};
    struct damage damage = {0};
    if (feed->frame) {
        all = rect_of_frame(feed->frame);
        damage = partial ? feed->damage : (struct damage){1, {all}};
    }
    buffer_put_u16(out, all.width);
    buffer_put_u16(out, all.height);
    buffer_put_u16(out, (uint16_t)damage.count);
    for (size_t i = 0; i < damage.count; i++)
        put_rect(out, feed, damage.rects[i]);
}

/* Makes the message, or gives it the present frame number. The old one may be on its way to
 * someone, so a later number goes into a copy. */
static void make_update(struct update *update, struct feed *feed, bool partial)
{
    struct blob *old = update->message, *new = blob_create();
    struct buffer *out = &new->buffer;
    size_t start = message_begin(out, MESSAGE_UPDATE, 0);
    buffer_put_u32(out, feed->serial);
    buffer_put_u64(out, feed->number);
    if (old)
        put_tail(out, old, UPDATE_PREFIX_SIZE);
    else
        put_picture(out, feed, partial);
    message_end(out, start);
    blob_trim(new);
    blob_release(old);
    *update = (struct update){new, feed->number};
}

struct blob *feed_update(struct feed *feed, uint32_t had_serial)
{
    bool partial = feed->damage.count && had_serial == feed->serial_before;
    struct update *update = partial ? &feed->partial : &feed->whole;
    if (!update->message || update->number != feed->number)
        make_update(update, feed, partial);
    return blob_retain(update->message);
}
