/* Watchers. Each has a window of updates not yet seen; when it opens, the watcher gets the newest
 * picture. Nothing is drawn while every window is shut. */
#include "parts.h"

/* The cap on a board's updates: so long between two, and longer for a large frame. A board that
 * has been quiet has some saved up. */
enum {
    UPDATE_GAP_NS = 4000000,
    UPDATE_GAP_NS_PER_PIXEL = 20,
    SAVED_UP_NS = 40000000,
};

/* Past either of these, a picture takes more than a slice. */
enum {
    CHEAP_PIXELS_MAX = 400000,
    CHEAP_PICTURE_MAX = 64 << 10, /* bytes of PNG: noise is slow to compress */
};

void watch_set(struct session *session, bool on)
{
    struct slot *slot = session->slot;
    if (session->watcher.on)
        TAILQ_REMOVE(&slot->watchers, session, watch_link);
    session->service->watchers += (size_t)on - session->watcher.on;
    session->watcher = (struct watcher){.on = on};
    if (on) {
        TAILQ_INSERT_TAIL(&slot->watchers, session, watch_link);
        service_prompt(slot);
    }
}

static bool is_open(const struct session *session)
{
    unsigned window = session->kind == SESSION_FRAMES ? 1 : UPDATE_WINDOW;
    return session->watcher.unseen_count < window && session->output_bytes < OUTPUT_MAX &&
           !session_is_over(session);
}

void watch_seen(struct session *session, uint32_t serial)
{
    struct watcher *watcher = &session->watcher;
    bool was_open = is_open(session);
    unsigned kept = 0;
    for (unsigned i = 0; i < watcher->unseen_count; i++)
        if (serial - watcher->unseen[i] > INT32_MAX) /* it is later, though serials wrap */
            watcher->unseen[kept++] = watcher->unseen[i];
    watcher->unseen_count = kept;
    if (!was_open && is_open(session))
        service_prompt(session->slot);
}

bool watch_is_wanted(const struct slot *slot)
{
    for (const struct session *s = TAILQ_FIRST(&slot->watchers); s; s = TAILQ_NEXT(s, watch_link))
        if (is_open(s))
            return true;
    return false;
}

static uint64_t frame_number(const struct slot *slot)
{
    return slot->machine ? board_frames(machine_board(slot->machine)) : 0;
}

static struct frame *slot_frame(struct slot *slot)
{
    return slot->machine ? machine_frame(slot->machine) : NULL;
}

struct feed *watch_feed(struct slot *slot)
{
    if (!slot->feed)
        slot->feed = feed_create();
    feed_show(slot->feed, slot_frame(slot), frame_number(slot));
    return slot->feed;
}

static void update(struct session *session, struct feed *feed)
{
    struct watcher *watcher = &session->watcher;
    struct blob *blob =
        session->kind == SESSION_FRAMES ? feed_png(feed) : feed_update(feed, watcher->serial);
    watcher->serial = watcher->unseen[watcher->unseen_count++] = feed_serial(feed);
    session->slot->picture_size = blob ? blob_size(blob) : 0;
    session->service->counts.updates++;
    session_send(session, blob ? blob : blob_create());
}

static void charge_for_picture(struct slot *slot, uint64_t now)
{
    const struct frame *frame = slot_frame(slot);
    long pixels = frame ? (long)frame->width * frame->height : 0;
    slot->budget -= pixels / 32;
    slot->next_showing = MAX(slot->next_showing + SAVED_UP_NS, now) - SAVED_UP_NS +
                         MAX(UPDATE_GAP_NS, pixels * UPDATE_GAP_NS_PER_PIXEL);
}

bool watch_is_costly(const struct slot *slot, const struct format *format)
{
    return (long)format->width * format->height > CHEAP_PIXELS_MAX ||
           slot->picture_size > CHEAP_PICTURE_MAX;
}

struct needs watch_needs(const struct slot *slot)
{
    struct needs needs = {.serial = slot->feed ? feed_serial(slot->feed) : 0};
    for (const struct session *s = TAILQ_FIRST(&slot->watchers); s; s = TAILQ_NEXT(s, watch_link)) {
        if (!is_open(s))
            continue;
        if (!needs.serial || s->watcher.serial != needs.serial)
            needs.any_whole = true;
        else if (s->kind == SESSION_FRAMES)
            needs.next_whole = true;
        else
            needs.change = true;
    }
    return needs;
}

/* The feed keeps what it has encoded. */
void watch_prepare(struct slot *slot, struct needs needs)
{
    struct feed *feed = watch_feed(slot);
    bool changed = feed_serial(feed) != needs.serial;
    if (changed && needs.change)
        blob_release(feed_update(feed, needs.serial));
    if (needs.any_whole || (changed && needs.next_whole))
        blob_release(feed_png(feed));
}

static bool needs_chore(struct slot *slot)
{
    struct machine *machine = slot->machine;
    if (!slot->service->has_chores || !frame_number(slot) ||
        !watch_is_costly(slot, &machine_last_take(machine)->start.format))
        return false;
    return machine_must_draw(machine) || watch_needs(slot).any_whole ||
           !feed_is_showing(slot->feed, machine_frame(machine));
}

void watch_send(struct slot *slot, uint32_t serial_before, uint64_t now)
{
    struct feed *feed = watch_feed(slot);
    if (feed_serial(feed) != serial_before || frame_number(slot) != slot->shown_number)
        charge_for_picture(slot, now);
    slot->shown_number = frame_number(slot);

    for (struct session *s = TAILQ_FIRST(&slot->watchers); s; s = TAILQ_NEXT(s, watch_link))
        if (is_open(s) && s->watcher.serial != feed_serial(feed))
            update(s, feed);
}

uint64_t watch_publish(struct slot *slot, uint64_t now)
{
    if (!watch_is_wanted(slot) || slot_is_locked(slot) || slot->chore.state != CHORE_NONE)
        return SERVICE_NEVER;
    if (now < slot->next_showing)
        return slot->next_showing;
    if (needs_chore(slot))
        chore_for_watchers(slot);
    else
        watch_send(slot, slot->feed ? feed_serial(slot->feed) : 0, now);
    return SERVICE_NEVER;
}
