#include "writer.h"

#include "facts.h"
#include "glue.h"
#include "source_map.h"

json_t *writer_describe(const struct code *code, uint32_t address, struct ram_writer writer)
{
    struct source_line line;
    if (writer.kind == WRITER_CPU || writer.kind == WRITER_PUSH)
        return OBJECT({"kind", WORDS("cpu")}, {"push", FLAG(writer.kind == WRITER_PUSH)},
                      KEYS_OF(instruction_describe(code, writer.pc)));
    if (address > UINT16_MAX || !source_map_find(code->source_map, (uint16_t)address, &line))
        return OBJECT({"kind", WORDS(writer.kind == WRITER_CLIENT ? "client" : "none")});
    return OBJECT({"kind", WORDS("program")},
                  KEYS_OF(place_describe(code->source_map, (uint16_t)address)));
}

/* The frame is played once more, to see the memory as each byte goes to the slot. */
struct fetch_watch {
    struct shown_byte shown;
    struct reader source_map;
    json_t *found;
    bool begun, slot_is_next;
    uint8_t row;
    /* The writer a dot ago, that of the byte in the buffer that fills, and in the one that shows.
     */
    struct sighting {
        struct ram_writer writer;
        uint8_t byte;
    } before, filling, showing;
};

static uint32_t observe(void *context, const struct board *board, const struct ram *ram)
{
    struct fetch_watch *watch = context;
    const struct shown_byte *shown = &watch->shown;
    const struct i8275 *crtc = &board->crtc;
    struct sighting now = {ram_writer(ram, shown->address), *ram_fetch(ram, shown->address)};
    bool fetching = i8275_is_fetching(crtc) && dma_is_ready(board);
    bool slot_is_next = fetching && i8275_next_slot(crtc) == shown->slot;
    if (!watch->begun)
        watch->filling = watch->showing = now;
    if (watch->slot_is_next && !slot_is_next)
        watch->filling = watch->before;
    if (watch->row != crtc->row)
        watch->showing = watch->filling;
    watch->begun = true;
    watch->row = crtc->row;
    watch->slot_is_next = slot_is_next;
    watch->before = now;

    if (board->counters.time < shown->time) {
        uint64_t dots = slot_is_next ? 1 : fetching ? board->shifter.rclk_period : UINT32_MAX;
        return (uint32_t)MIN(dots, shown->time - board->counters.time);
    }
    if (watch->showing.byte == shown->byte)
        watch->found = writer_describe(&(struct code){board, ram, watch->source_map},
                                       shown->address, watch->showing.writer);
    return 0;
}

json_t *writer_describe_fetched(const struct frame_log *frame, struct reader source_map,
                                struct shown_byte shown)
{
    struct fetch_watch watch = {.shown = shown, .source_map = source_map};
    frame_log_review(frame, observe, &watch);
    return watch.found ? watch.found : OBJECT({"kind", WORDS("unknown")});
}
