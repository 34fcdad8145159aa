/* One frame's port accesses, each at its place on the whole raster. */
#include "views.h"

#include "facts.h"
#include "query.h"

struct raster {
    const struct format *format;
    uint64_t next_frame; /* the time of a frame's first dot, now or later */
    unsigned first_row;
};

/* In blanking a beam has no x and y, so places are counted back from where a frame next begins. */
static struct raster measure(const struct machine *machine)
{
    const struct board *board = machine_board(machine);
    struct board probe = *board;
    uint64_t end = board->counters.time + 2 * format_frame_dots(&board->format);
    while (!board_begins_frame(&probe) && probe.counters.time < end)
        board_stride(&probe, machine_ram(machine), end - probe.counters.time, NULL);
    return (struct raster){&board->format, probe.counters.time, probe.beam.y == 1};
}

static json_t *describe_place(const struct raster *raster, uint64_t time)
{
    uint64_t frame = format_frame_dots(raster->format);
    uint64_t dots = (frame - (raster->next_frame - time) % frame) % frame;
    return OBJECT({"dot", NUMBER(dots % raster->format->line_dots)},
                  {"line", NUMBER(dots / raster->format->line_dots)});
}

/* A noted beam is right even if the timing has been changed since. */
static json_t *describe_place_of(const struct raster *raster, const struct port_access_note *note)
{
    const struct format *format = raster->format;
    if (!note->in_frame || format->interlaced || note->x >= format->width ||
        note->y >= format->height)
        return describe_place(raster, note->time);
    return OBJECT({"dot", NUMBER(note->x / format->pixels_per_dot)}, {"line", NUMBER(note->y)});
}

static json_t *describe_fields(const struct raster *raster)
{
    const struct format *format = raster->format;
    int first_row = (int)raster->first_row, first_lines = (format->height - first_row + 1) / 2;
    if (!format->interlaced)
        return json_pack("[{s:i, s:i}]", "top", 0, "lines", format->height);
    return json_pack("[{s:i, s:i}, {s:i, s:i}]", "top", 0, "lines", first_lines, "top",
                     (format->frame_lines + 1) / 2 - first_row, "lines",
                     format->height - first_lines);
}

/* A frame is complete as its last line ends, so its time is the blanking above it and its picture.
 * That end is counted back to, as the places are. */
static uint64_t last_frame_end(const struct raster *raster, const struct machine *machine)
{
    struct board probe = *machine_board(machine);
    uint64_t frame = format_frame_dots(raster->format), now = probe.counters.time;
    uint64_t cycles = probe.counters.count[COUNT_CYCLES];
    while (probe.counters.count[COUNT_CYCLES] == cycles && probe.counters.time < now + frame)
        board_stride(&probe, machine_ram(machine), now + frame - probe.counters.time, NULL);
    return probe.counters.time - MIN(frame, probe.counters.time);
}

/* The list may be long, so each access is made into text before the next. */
static void put_accesses(struct buffer *out, const struct machine *machine,
                         const struct raster *raster, uint64_t from, uint64_t to)
{
    const struct access_log *log = machine_accesses(machine);
    const char *comma = "";
    for (size_t age = log->kept; age--;) {
        const struct port_access_note *note = access_log_back(log, age);
        if (note->time < from || note->since >= to)
            continue;
        json_t *access = access_describe(machine, note);
        json_object_update_new(access, describe_place_of(raster, note));
        buffer_put_text(out, comma);
        facts_put(out, access, 0);
        comma = ", ";
    }
}

bool raster_put(struct buffer *out, const struct machine *machine, struct reader query,
                struct fault *fault)
{
    static const char *const names[] = {"frame", NULL};
    bool latest;
    if (!query_check(query, names, fault) || !query_wants_latest(query, &latest, fault))
        return false;

    const struct access_log *log = machine_accesses(machine);
    struct raster raster = measure(machine);
    const struct format *format = raster.format;
    uint64_t now = machine_board(machine)->counters.time;
    uint64_t to = latest ? now + 1 : last_frame_end(&raster, machine);
    uint64_t from = to - MIN(format_frame_dots(format) + latest, to);
    bool whole = log->kept == log->notes || access_log_back(log, log->kept - 1)->time < from;

    buffer_printf(out, "{");
    // clang-format off
    facts_put(out, OBJECT(
        {"line_dots", NUMBER(format->line_dots)},
        {"lines", NUMBER(format->frame_lines)},
        {"width", NUMBER(format->width / format->pixels_per_dot)},
        {"fields", describe_fields(&raster)},
        {"from", NUMBER(from)},
        {"beam", latest ? describe_place(&raster, now) : json_null()},
        {"whole", FLAG(whole)}), JSON_EMBED);
    // clang-format on
    buffer_printf(out, ", \"accesses\": [");
    put_accesses(out, machine, &raster, from, to);
    buffer_printf(out, "]}\n");
    return true;
}
