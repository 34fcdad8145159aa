#include "band_cache.h"

#include <stdlib.h>
#include <string.h>

#include "device.h"

struct cached_band {
    struct band *band; /* or NULL. It is shared, so nothing draws on it */
    uint8_t blinkers;  /* those that affected it */

    /* What it was drawn from. */
    bool dac_blinked_off;
    uint64_t generation, key;
    size_t size;
    uint8_t bytes[BAND_INPUT_BYTES_MAX];
};

void band_cache_finish(struct band_cache *band_cache)
{
    for (unsigned i = 0; i < band_cache->bands; i++)
        band_release(band_cache->entries[i].band);
    free(band_cache->entries);
    buffer_finish(&band_cache->settings);
    *band_cache = (struct band_cache){0};
}

size_t band_cache_size(const struct band_cache *band_cache)
{
    return band_cache->bands * sizeof *band_cache->entries + band_cache->settings.capacity;
}

struct frame *band_cache_begin(struct band_cache *band_cache, const struct board *board)
{
    const struct format *format = &board->format;
    unsigned rows = format->master == MASTER_CRTC ? board->crtc.format.lines : FRAME_BAND_ROWS;
    struct frame *frame = frame_create(format->width, format->height, rows);
    if (band_cache->bands != frame_bands(frame)) {
        band_cache_finish(band_cache);
        band_cache->bands = frame_bands(frame);
        band_cache->entries = must_alloc(band_cache->bands * sizeof *band_cache->entries);
    }
    return frame;
}

void band_cache_end(struct band_cache *band_cache, const struct frame *frame)
{
    for (unsigned i = 0; i < band_cache->bands; i++) {
        struct cached_band *entry = &band_cache->entries[i];
        if (entry->band != frame->bands[i]) {
            band_release(entry->band);
            entry->band = NULL;
        }
    }
}

/* Padding is compared too: if that ever differed, a saving would be missed, but no pixel would be
 * wrong. */
static void update_settings(struct band_cache *band_cache, const struct board *board,
                            const struct ram *ram, const struct frame *frame)
{
    uint64_t fonts = ram_stamp(ram, MEMORY_TEXT_FONT, MEMORY_VDG_FONT - MEMORY_TEXT_FONT);
    bool changed = fonts != band_cache->fonts || frame->band_rows != band_cache->band_rows;
    band_cache->fonts = fonts;
    band_cache->band_rows = frame->band_rows;

    struct buffer *kept = &band_cache->settings;
    size_t at = 0;
    for (size_t i = 0; i < DEVICES; i++) {
        for (size_t n = 0; n < devices[i]->picture_settings.count; n++) {
            struct board_member member = devices[i]->picture_settings.at[n];
            const uint8_t *bytes = (const uint8_t *)board + member.offset;
            if (at == kept->size) { /* the cache was empty */
                buffer_put(kept, bytes, member.size);
            } else if (memcmp(kept->data + at, bytes, member.size) != 0) {
                memcpy(kept->data + at, bytes, member.size);
                changed = true;
            }
            at += member.size;
        }
    }
    band_cache->generation += changed;
}

static bool find_inputs(const struct board *board, const struct ram *ram, unsigned rows,
                        struct band_inputs *inputs)
{
    for (size_t i = 0; i < DEVICES; i++)
        if (devices[i]->band_inputs && devices[i]->band_inputs(board, ram, rows, inputs))
            return true;
    return false;
}

static void draw_and_keep(struct cached_band *entry, struct board *board, const struct ram *ram,
                          uint64_t end, struct canvas *canvas)
{
    unsigned band = board->beam.y / canvas->frame->band_rows;
    uint8_t blinkers = canvas->sink.blinkers;
    canvas->sink.blinkers = 0;
    board_draw_to(board, ram, end, &canvas->sink);
    band_release(entry->band);
    entry->band = band_retain(canvas->frame->bands[band]);
    entry->blinkers = canvas->sink.blinkers;
    canvas->sink.blinkers |= blinkers;
}

/* Shares or draws the band whose first dot the beam is at. Does nothing and returns false if the
 * band does not end by that time, or if no device knows its inputs. */
static bool run_band(struct band_cache *band_cache, struct board *board, const struct ram *ram,
                     uint64_t time, struct canvas *canvas)
{
    const struct format *format = &board->format;
    struct frame *frame = canvas->frame;
    unsigned band = board->beam.y / frame->band_rows;
    unsigned rows = MIN(frame->band_rows, frame->height - board->beam.y);
    uint64_t dots = (uint64_t)(rows - 1) * format->line_dots + format_width_dots(format);
    struct band_inputs inputs;
    if (dots > time - board->counters.time || !find_inputs(board, ram, rows, &inputs))
        return false;
    bool dac_blinked_off = board->dac.blink_off && hd153108_blinks(&board->dac, false);

    struct cached_band *entry = &band_cache->entries[band];
    if (entry->band && entry->generation == band_cache->generation &&
        entry->dac_blinked_off == dac_blinked_off && entry->key == inputs.key &&
        entry->size == inputs.size &&
        (!inputs.size || memcmp(entry->bytes, inputs.bytes, inputs.size) == 0)) {
        frame_set_band(frame, band, entry->band);
        canvas->sink.blinkers |= entry->blinkers;
        board_draw_to(board, ram, board->counters.time + dots, NULL);
        return true;
    }
    entry->generation = band_cache->generation;
    entry->dac_blinked_off = dac_blinked_off;
    entry->key = inputs.key;
    entry->size = inputs.size;
    if (inputs.size)
        memcpy(entry->bytes, inputs.bytes, inputs.size);
    draw_and_keep(entry, board, ram, board->counters.time + dots, canvas);
    return true;
}

void band_cache_run(struct band_cache *band_cache, struct board *board, const struct ram *ram,
                    uint64_t time, struct canvas *canvas)
{
    const struct beam *beam = &board->beam;
    unsigned band_rows = canvas->frame->band_rows;
    bool settings_known = false;
    while (board->drawing && board->counters.time < time) {
        uint64_t dots = time - board->counters.time;
        if (beam->in_frame && beam->x == 0 && board->format.signal == SIGNAL_GOOD &&
            video_sink_has_room(&canvas->sink, board, 1)) {
            unsigned row = beam->y % band_rows;
            if (row == 0 && !settings_known)
                update_settings(band_cache, board, ram, canvas->frame);
            settings_known |= row == 0;
            if (row == 0 && run_band(band_cache, board, ram, time, canvas))
                continue;
            dots = MIN(dots, (uint64_t)(band_rows - row) * board->format.line_dots);
        }
        board_stride(board, ram, dots, &canvas->sink);
    }
}
