#include "resources.h"

#include <string.h>

#include "costs.h"
#include "encoder.h"
#include "facts.h"
#include "fetch.h"
#include "findings.h"
#include "json_text.h"
#include "machine_costs.h"
#include "memory_view.h"
#include "monitor_view.h"
#include "query.h"
#include "snapshot.h"
#include "views.h"

enum {
    SUMMED_BYTES_PER_UNIT = 32, /* of that map, for its id */
    COPIED_BYTES_PER_UNIT = 64, /* of memory */
    COST_OF_WRITER = 20000,     /* the CPU does a frame's instructions again, twice */
};

/* Takes the JSON's reference. NULL is a failure. */
static bool put_json(struct fetch *fetch, json_t *json)
{
    if (json)
        json_text_put(&fetch->reply->buffer, json);
    return json != NULL;
}

/* The daemon's limits, and then the token's. */
static json_t *describe_limits(const struct mailbox *mailbox)
{
    const struct buffer *stated = &mailbox->shared->limits;
    const struct limit *limits = (const void *)stated->data;
    json_t *json = json_object();
    for (size_t i = 0; i < stated->size / sizeof *limits; i++) {
        double value = limits[i].value;
        bool is_whole = (double)(json_int_t)value == value;
        json_object_set_new(json, limits[i].name, is_whole ? NUMBER(value) : json_real(value));
    }
    const struct allowance *allowed = mailbox->allowance;
    if (allowed) {
        json_object_set_new(json, "token_connections", NUMBER(allowed->connections));
        json_object_set_new(json, "token_private_boards", NUMBER(allowed->private_boards));
    }
    return json;
}

static bool put_info(struct fetch *fetch, struct hosted_board *board)
{
    const struct asker *asker = &fetch->asker;
    const struct account *account = asker->mailbox->charge.account;
    size_t budget = asker->mailbox->shared->memory.budget;
    // clang-format off
    return put_json(fetch, OBJECT(
        {"version", WORDS(RASTERD_VERSION)},
        {"protocol", NUMBER(WIRE_VERSION)},
        {"board", WORDS(board->name)},
        {"clock", WORDS(clock_mode_name(board->clock))},
        {"hold", board->clock == CLOCK_HELD ? NUMBER(asker->hold) : json_null()},
        {"holds_clock", FLAG(asker->holds_clock)},
        {"waiting", NUMBER(asker->waiting)},
        {"time", NUMBER(hosted_board_now(board)->counters.time)},
        {"limits", describe_limits(asker->mailbox)},
        {"memory", OBJECT({"budget_bytes", NUMBER(budget)},
                          {"share_bytes", NUMBER(account ? account->share : budget)})}));
    // clang-format on
}

static bool put_timing(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, timing_describe(hosted_board_now(board)));
}

static bool put_frame(struct fetch *fetch, struct hosted_board *board)
{
    struct frame *frame = picture_choose(board->machine, fetch->query, fetch->fault);
    json_t *json = frame ? picture_describe(frame, hosted_board_frames(board)) : NULL;
    frame_release(frame);
    return put_json(fetch, json);
}

static bool put_rgb(struct fetch *fetch, struct hosted_board *board)
{
    struct frame *frame = picture_choose(board->machine, fetch->query, fetch->fault);
    if (!frame)
        return false;
    picture_put_rgb(&fetch->reply->buffer, frame);
    frame_release(frame);
    return true;
}

/* For a frame that no watcher shares, which it releases. */
static bool put_own_png(struct fetch *fetch, struct hosted_board *board, struct frame *frame)
{
    board->budget -= (long)frame->width * frame->height / DRAWN_DOTS_PER_UNIT;
    encode_png(&fetch->reply->buffer, frame, rect_of_frame(frame));
    frame_release(frame);
    return true;
}

static bool put_png(struct fetch *fetch, struct hosted_board *board)
{
    struct frame *frame = picture_choose(board->machine, fetch->query, fetch->fault);
    if (frame != machine_drawn_frame(board->machine) || !frame)
        return frame && put_own_png(fetch, board, frame);
    frame_release(frame);
    struct blob *png = feed_png(stream_feed(&board->ideal, board->machine));
    buffer_put(&fetch->reply->buffer, blob_data(png), blob_size(png));
    board->ideal.throttle.picture_size = blob_size(png);
    blob_release(png);
    return true;
}

static bool put_text(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(
        fetch, text_describe(machine_last_frame_log(board->machine), fetch->query, fetch->fault));
}

static bool put_lines(struct fetch *fetch, struct hosted_board *board)
{
    text_put_lines(&fetch->reply->buffer, machine_last_frame_log(board->machine));
    return true;
}

static bool put_state(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, state_describe(board->machine));
}

static bool put_findings(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, findings_describe(board->machine, &board->budget));
}

static bool put_pixel(struct fetch *fetch, struct hosted_board *board)
{
    board->budget -= board_has_cpu(hosted_board_now(board)) ? COST_OF_WRITER : 0;
    return put_json(fetch, pixel_describe(board->machine, fetch->query, fetch->fault));
}

static bool put_accesses(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, accesses_describe(board->machine));
}

static bool put_raster(struct fetch *fetch, struct hosted_board *board)
{
    return hosted_board_has_signal(board, fetch->fault) &&
           raster_put(&fetch->reply->buffer, board->machine, fetch->query, fetch->fault);
}

static bool put_cpu(struct fetch *fetch, struct hosted_board *board)
{
    board->budget -= (long)machine_source_map(board->machine).left / SUMMED_BYTES_PER_UNIT;
    return put_json(fetch, cpu_view_describe(board->machine, fetch->query, fetch->fault));
}

static bool put_program(struct fetch *fetch, struct hosted_board *board)
{
    program_put(&fetch->reply->buffer, machine_source_map(board->machine));
    return true;
}

static bool put_keyboard(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, state_describe_fitting(hosted_board_now(board)));
}

static bool put_memory(struct fetch *fetch, struct hosted_board *board)
{
    board->budget -= (long)memory_view_size(fetch->query) / COPIED_BYTES_PER_UNIT;
    return memory_view_put(&fetch->reply->buffer, machine_ram(board->machine), fetch->query,
                           fetch->fault);
}

static bool put_partial(struct fetch *fetch, struct hosted_board *board)
{
    return hosted_board_has_signal(board, fetch->fault) &&
           put_own_png(fetch, board, machine_partial_frame(board->machine));
}

static bool put_monitor(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, monitor_view_describe(board->machine, fetch->query, fetch->fault));
}

static bool put_face(struct fetch *fetch, struct hosted_board *board)
{
    struct monitor monitor = {0};
    if (!monitor_view_read_only(fetch->query, &monitor.settings, fetch->fault))
        return false;
    const struct frame *face = monitor_view_face(&monitor, board->machine, fetch->fault);
    if (face) {
        board->budget -= (long)face->width * face->height / STREAMED_PIXELS_PER_UNIT;
        encode_png(&fetch->reply->buffer, face, rect_of_frame(face));
    }
    monitor_finish(&monitor);
    return face;
}

static bool put_snapshot(struct fetch *fetch, struct hosted_board *board)
{
    snapshot_write(board->machine, &fetch->reply->buffer);
    return true;
}

static bool put_recording(struct fetch *fetch, struct hosted_board *board)
{
    if (fetch->replay)
        return replay_write_recording(fetch->replay, fetch->live->machine, &fetch->reply->buffer,
                                      fetch->fault);
    snapshot_write_recording(board->machine, &fetch->reply->buffer);
    return true;
}

static bool put_history(struct fetch *fetch, struct hosted_board *board)
{
    return put_json(fetch, OBJECT({"first", facts_moment(history_first(board->machine))},
                                  {"last", facts_moment(history_last(board->machine))},
                                  {"era", NUMBER(board->generation)}));
}

#define JSON "application/json"
#define BYTES "application/octet-stream"
#define TEXT "text/plain; charset=utf-8"

/* What needs the drive role would give a student's solution away. */
// clang-format off
const struct resource resources[] = {
    /* name         type         role        weight          frame  at=        cost   function */
    {"info",        JSON,        ROLE_WATCH, WEIGHT_TINY,    false, AT_NEVER,  0,     put_info},
    {"timing",      JSON,        ROLE_WATCH, WEIGHT_TINY,    false, AT_MOMENT, 0,     put_timing},
    {"frame",       JSON,        ROLE_WATCH, WEIGHT_PICTURE, true,  AT_MOMENT, 0,     put_frame},
    {"frame.png",   "image/png", ROLE_WATCH, WEIGHT_PICTURE, true,  AT_MOMENT, 0,     put_png},
    {"frame.rgb",   BYTES,       ROLE_WATCH, WEIGHT_PICTURE, true,  AT_MOMENT, 0,     put_rgb},
    {"text",        JSON,        ROLE_WATCH, WEIGHT_REPLAY,  true,  AT_MOMENT, 10000, put_text},
    {"text.txt",    TEXT,        ROLE_WATCH, WEIGHT_REPLAY,  true,  AT_MOMENT, 2000,  put_lines},
    {"state",       JSON,        ROLE_DRIVE, WEIGHT_VIEW,    false, AT_MOMENT, 4000,  put_state},
    {"findings",    JSON,        ROLE_DRIVE, WEIGHT_REPLAY,  false, AT_MOMENT, 0,     put_findings},
    {"pixel",       JSON,        ROLE_DRIVE, WEIGHT_REPLAY,  true,  AT_MOMENT, 0,     put_pixel},
    {"accesses",    JSON,        ROLE_DRIVE, WEIGHT_LOG,     false, AT_MOMENT, 20000, put_accesses},
    {"partial.png", "image/png", ROLE_DRIVE, WEIGHT_PICTURE, false, AT_MOMENT, 0,     put_partial},
    {"snapshot",    BYTES,       ROLE_DRIVE, WEIGHT_FILE,    false, AT_MOMENT, 4000,  put_snapshot},
    {"recording",   BYTES,       ROLE_DRIVE, WEIGHT_FILE,    false, AT_MOMENT, 4000,  put_recording},
    {"trace.vcd",   TEXT,        ROLE_DRIVE, WEIGHT_VIEW,    false, AT_MOMENT, 0,     sequel_begin_trace},
    {"raster",      JSON,        ROLE_DRIVE, WEIGHT_LIST,    false, AT_MOMENT, 4000,  put_raster},
    {"cpu",         JSON,        ROLE_DRIVE, WEIGHT_VIEW,    false, AT_MOMENT, 10000, put_cpu},
    {"program",     JSON,        ROLE_DRIVE, WEIGHT_LIST,    false, AT_MOMENT, 0,     put_program},
    {"keyboard",    JSON,        ROLE_WATCH, WEIGHT_TINY,    false, AT_MOMENT, 0,     put_keyboard},
    {"memory",      BYTES,       ROLE_DRIVE, WEIGHT_MEMORY,  false, AT_MOMENT, 0,     put_memory},
    {"history",     JSON,        ROLE_DRIVE, WEIGHT_TINY,    false, AT_NEVER,  0,     put_history},
    {"clip.png",    "image/png", ROLE_DRIVE, WEIGHT_VIEW,    false, AT_ITSELF, 0,     sequel_begin_apng},
    {"clip.gif",    "image/gif", ROLE_DRIVE, WEIGHT_VIEW,    false, AT_ITSELF, 0,     sequel_begin_gif},
    {"moment",      JSON,        ROLE_DRIVE, WEIGHT_VIEW,    false, AT_ITSELF, 0,     sequel_begin_moment},
    {"marks",       JSON,        ROLE_DRIVE, WEIGHT_VIEW,    false, AT_ITSELF, 0,     sequel_begin_marks},
    {"monitor",     JSON,        ROLE_WATCH, WEIGHT_VIEW,    false, AT_MOMENT, 10000, put_monitor},
    {"monitor.png", "image/png", ROLE_WATCH, WEIGHT_FACE,    true,  AT_MOMENT, 10000, put_face},
};
// clang-format on

const size_t resource_count = COUNT_OF(resources);

const struct resource *resource_find(struct reader name)
{
    const uint8_t *query = memchr(name.at, '?', name.left);
    size_t size = query ? (size_t)(query - name.at) : name.left;
    for (size_t i = 0; i < COUNT_OF(resources); i++)
        if (text_equals(name.at, size, resources[i].name))
            return &resources[i];
    return NULL;
}

bool resource_fail_unknown(struct reader name, struct fault *fault)
{
    struct buffer names = {0};
    for (size_t i = 0; i < COUNT_OF(resources); i++)
        buffer_printf(&names, "%s%s", i ? ", " : "", resources[i].name);
    fail(fault, FAULT_NOT_FOUND, "there is no resource \"%s\"; there are %s",
         printable(name.at, name.left).text, buffer_text(&names));
    buffer_finish(&names);
    return false;
}

bool resource_shows_past(const struct resource *resource, struct reader name)
{
    struct moment_name moment;
    struct fault fault;
    bool is_past;
    reader_bytes(&name, strlen(resource->name));
    query_moment(name, "at", &moment, &is_past, &fault);
    return is_past || resource->past == AT_ITSELF;
}
