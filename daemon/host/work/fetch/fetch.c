#include "fetch.h"

#include <string.h>

#include "costs.h"
#include "footprint.h"
#include "machine_costs.h"
#include "memory_view.h"
#include "monitor_view.h"
#include "query.h"

enum {
    VIEW_BYTES = 256 << 10,      /* of the largest */
    LIST_ENTRY_BYTES = 512,      /* of an access as text, with a line of source */
    MAP_TEXT_FACTOR = 8,         /* a source map as text, against its own size */
    PICTURE_BYTES_PER_PIXEL = 5, /* two as it is drawn, and up to three as it is sent */
};

bool fetch_begin(struct fetch *fetch, struct hosted_board *live, struct reader name,
                 struct fault *fault)
{
    const struct resource *resource = fetch->resource = resource_find(name);
    if (!resource)
        return resource_fail_unknown(name, fault);
    fetch->query = name;
    reader_bytes(&fetch->query, strlen(resource->name));
    bool is_past;
    if (!hosted_board_exists(live, fault) ||
        !query_moment(fetch->query, "at", &fetch->at, &is_past, fault))
        return false;
    if (is_past && resource->past == AT_NEVER)
        return fail(fault, FAULT_MALFORMED,
                    "%s is only of the present, so it takes no at=", resource->name);
    live->budget -= COST_OF_RESOURCE;
    fetch->generation = live->generation;
    fetch->stage = is_past && resource->past == AT_MOMENT ? FETCH_SEEKING : FETCH_MAKING;
    if (fetch->stage == FETCH_SEEKING)
        fetch->replay = hosted_board_take_replay(live);
    return true;
}

void fetch_finish(struct fetch *fetch)
{
    sequel_finish(&fetch->sequel);
    replay_destroy(fetch->replay);
    blob_release(fetch->reply);
}

size_t fetch_bytes(const struct fetch *fetch)
{
    return replay_bytes(fetch->replay) + sequel_bytes(&fetch->sequel);
}

/* ---- What a resource needs of the board that it is made of: a frame, memory, a worker ---- */

static bool resource_is_there(const struct fetch *fetch, const struct hosted_board *board,
                              struct fault *fault)
{
    if (!fetch->resource->needs_frame)
        return true;
    if (!hosted_board_has_signal(board, fault))
        return false;
    if (hosted_board_frames(board))
        return true;
    if (fetch->replay)
        return fail(fault, FAULT_NOT_FOUND,
                    "no frame was complete at that moment: the first picture is at frame:1");
    if (board->clock == CLOCK_HELD && !fetch->asker.holds_clock)
        return fail(fault, FAULT_NOT_FOUND,
                    "no frame is complete yet; the clock is held: the board is paused, and "
                    "whoever paused it must step or resume it");
    return fail(fault, FAULT_NOT_FOUND,
                "no frame is complete yet; the clock is %s: run 2 frames first",
                clock_mode_name(board->clock));
}

/* Of the last frame or the one under way, whichever is larger. */
static long most_pixels(const struct hosted_board *board)
{
    const struct format *format = &hosted_board_now(board)->format;
    long programmed = MIN((long)format->width * format->height, FRAME_PIXELS_MAX);
    return MAX(programmed, hosted_board_frame_pixels(board));
}

static long face_pixels_asked(const struct fetch *fetch, const struct hosted_board *board)
{
    struct monitor monitor = {0};
    struct fault fault;
    if (!monitor_view_read(fetch->query, false, &monitor.settings, &fault))
        return 0;
    long pixels = face_pixels_to_draw(&monitor, board->machine);
    monitor_finish(&monitor);
    return pixels;
}

static size_t resource_memory(const struct fetch *fetch, const struct hosted_board *board)
{
    switch (fetch->resource->weight) {
    case WEIGHT_TINY:
        return 0;
    case WEIGHT_PICTURE:
        return PICTURE_BYTES_PER_PIXEL * (size_t)most_pixels(board);
    case WEIGHT_FACE:
        return PICTURE_BYTES_PER_PIXEL *
               (size_t)(most_pixels(board) + face_pixels_asked(fetch, board));
    case WEIGHT_LIST:
        return VIEW_BYTES + LIST_ENTRY_BYTES * (size_t)machine_accesses(board->machine)->kept +
               MAP_TEXT_FACTOR * machine_source_map(board->machine).left;
    case WEIGHT_MEMORY:
        return memory_view_size(fetch->query);
    case WEIGHT_FILE:
        return footprint_of_machine(board->machine);
    default:
        return VIEW_BYTES;
    }
}

static bool resource_is_long(const struct resource *resource, const struct hosted_board *board)
{
    enum resource_weight weight = resource->weight;
    if (weight == WEIGHT_REPLAY || weight == WEIGHT_PICTURE)
        return throttle_is_slow_to_encode(&board->ideal.throttle, most_pixels(board));
    if (weight == WEIGHT_LOG)
        return board_has_cpu(hosted_board_now(board));
    return weight == WEIGHT_FILE || weight == WEIGHT_LIST || weight == WEIGHT_FACE;
}

/* ---- Making ---- */

/* Returns the board that the resource is of. For the past that is `stand_in`, which this fills. */
static struct hosted_board *subject_of(const struct fetch *fetch, struct hosted_board *live,
                                       struct hosted_board *stand_in)
{
    if (!fetch->replay)
        return live;
    *stand_in = (struct hosted_board){.machine = replay_machine(fetch->replay)};
    return stand_in;
}

/* The next seek is mostly to the same moment, or to one soon after. */
static void give_replay_back(struct fetch *fetch, struct hosted_board *live)
{
    if (fetch->replay)
        hosted_board_keep_replay(live, fetch->replay);
    fetch->replay = NULL;
}

bool fetch_wants_making(const struct fetch *fetch)
{
    return fetch->stage == FETCH_MAKING ||
           (fetch->stage == FETCH_PROCEEDING && fetch->sequel.wants_worker);
}

bool fetch_plan(struct fetch *fetch, struct hosted_board *live, size_t *bytes, bool *is_long,
                struct fault *fault)
{
    const struct resource *resource = fetch->resource;
    if (fetch->stage == FETCH_PROCEEDING) {
        *bytes = 0;
        *is_long = true;
        return true;
    }
    struct hosted_board stand_in, *board = subject_of(fetch, live, &stand_in);
    if (!resource_is_there(fetch, board, fault)) {
        give_replay_back(fetch, live);
        return false;
    }
    if (resource->needs_frame)
        live->budget -= hosted_board_frame_pixels(board) / DRAWN_DOTS_PER_UNIT;
    *bytes = resource_memory(fetch, board);
    if (board != live && resource->weight == WEIGHT_FILE) /* a recording comes from the live one */
        *bytes += resource_memory(fetch, live);
    *is_long = resource_is_long(resource, board);
    return true;
}

static enum work_state run_sequel(struct fetch *fetch, struct hosted_board *live,
                                  struct fault *fault)
{
    fetch->fault = fault;
    fetch->live = live;
    if (fetch->resource->past == AT_ITSELF &&
        !hosted_board_check_generation(live, fetch->generation, fault))
        return WORK_FAILED;
    enum work_state state = sequel_proceed(fetch, live);
    if (state == WORK_DONE)
        fetch->stage = FETCH_MADE;
    return state;
}

bool fetch_make(struct fetch *fetch, struct hosted_board *live, struct fault *fault)
{
    if (fetch->stage == FETCH_PROCEEDING) {
        fetch->stage = FETCH_RETURNED;
        live->budget = TURN_BUDGET;
        return run_sequel(fetch, live, fault) != WORK_FAILED;
    }
    struct hosted_board stand_in, *board = subject_of(fetch, live, &stand_in);
    fetch->fault = fault;
    fetch->live = live;
    bool good = fetch->resource->put(fetch, board);
    if (board != live) {
        live->budget += board->budget;
        board->machine = NULL; /* which keeps its picture for the next fetch */
        hosted_board_forget_picture(board);
        give_replay_back(fetch, live);
    }
    live->budget -= fetch->resource->cost;
    if (fetch->resource->weight == WEIGHT_FILE)
        live->budget -= (long)blob_size(fetch->reply);
    fetch->stage = fetch->sequel.kind == SEQUEL_NONE ? FETCH_MADE : FETCH_PROCEEDING;
    return good;
}

/* ---- Proceeding ---- */

enum work_state fetch_proceed(struct fetch *fetch, struct hosted_board *live, struct fault *fault)
{
    if (fetch->stage == FETCH_MADE)
        return WORK_DONE;
    if (fetch->stage == FETCH_RETURNED) {
        fetch->stage = FETCH_PROCEEDING;
        live->budget = MIN(live->budget, 0);
        return WORK_UNFINISHED;
    }
    /* Others may have had their turn between the end of the seek and the making. */
    if (fetch->replay && !hosted_board_check_generation(live, fetch->generation, fault))
        return WORK_FAILED;
    if (fetch_wants_making(fetch))
        return WORK_UNFINISHED;
    if (fetch->stage == FETCH_PROCEEDING)
        return run_sequel(fetch, live, fault);
    enum work_state state =
        replay_seek(fetch->replay, live->machine, fetch->at, &live->budget, fault);
    if (state == WORK_FAILED)
        give_replay_back(fetch, live);
    if (state != WORK_DONE)
        return state;
    fetch->stage = FETCH_MAKING;
    return WORK_UNFINISHED;
}
