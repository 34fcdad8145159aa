/* The hosts by name, and what is done for all of them together. */
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "figures.h"
#include "json_text.h"
#include "ops.h"
#include "recorder.h"
#include "service_state.h"
#include "trace.h"
#include "watchers.h"

/* ---- Queues ---- */

void listing_enqueue(struct listing *listing, enum queue_kind kind, struct listings *queue)
{
    if (kind == FOR_TURN)
        alarms_clear(&listing->service->alarms, &listing->alarm);
    if (listing->places[kind].queue)
        TAILQ_REMOVE(listing->places[kind].queue, listing, places[kind].entry);
    listing->places[kind].queue = queue;
    if (queue)
        TAILQ_INSERT_TAIL(queue, listing, places[kind].entry);
}

struct listing *listing_next(const struct listing *listing, enum queue_kind kind)
{
    return TAILQ_NEXT(listing, places[kind].entry);
}

void listings_move_holder(struct listings *from, enum queue_kind kind, uint64_t holder,
                          struct listings *to)
{
    struct listings picked = TAILQ_HEAD_INITIALIZER(picked);
    for (struct listing *listing = TAILQ_FIRST(from), *next; listing; listing = next) {
        next = listing_next(listing, kind);
        if (host_next_holder(listing->host) == holder)
            listing_enqueue(listing, kind, &picked);
    }
    while (!TAILQ_EMPTY(&picked))
        listing_enqueue(TAILQ_FIRST(&picked), kind, to);
}

static HOT void wake(void *context)
{
    struct listing *listing = context;
    if (!listing->places[FOR_TURN].queue)
        listing_enqueue(listing, FOR_TURN, &listing->service->woken);
}

/* ---- Hosts ---- */

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

struct listing *service_find(struct service *service, const char *name)
{
    struct listing **found = (struct listing **)tfind(name, &service->by_name, compare_names);
    if (found)
        return *found;
    struct listing *listing = must_alloc(sizeof *listing);
    memcpy(listing->name, name, strlen(name) + 1);
    listing->service = service;
    listing->host = host_create(&service->shared, name, listing);
    listing_enqueue(listing, BY_LAST_TURN, &service->all);
    if (name[0] && !tsearch(listing, &service->by_name, compare_names))
        abort(); /* as must_alloc() does */
    return listing;
}

static void listing_destroy(struct listing *listing)
{
    for (enum queue_kind kind = 0; kind < QUEUE_KINDS; kind++)
        listing_enqueue(listing, kind, NULL);
    tdelete(listing, &listing->service->by_name, compare_names);
    host_destroy(listing->host);
    free(listing);
}

static void keep_in_queue(struct listing *listing, enum queue_kind kind, struct listings *queue,
                          bool belongs)
{
    if (belongs != (listing->places[kind].queue == queue))
        listing_enqueue(listing, kind, belongs ? queue : NULL);
}

HOT void service_review(struct listing *listing)
{
    struct service *service = listing->service;
    keep_in_queue(listing, FOR_STORAGE, &service->storage_due,
                  host_storage_wish(listing->host) != WISH_NONE);
    keep_in_queue(listing, FOR_WORKER, &service->tasks_due, host_wants_worker(listing->host));
    if (host_is_empty(listing->host))
        listing_destroy(listing);
}

static int compare_listings(const void *a, const void *b)
{
    return compare_names(*(const void *const *)a, *(const void *const *)b);
}

void service_list_boards(const struct service *service, struct buffer *out)
{
    struct buffer sorted = {0};
    for (struct listing *l = TAILQ_FIRST(&service->all); l; l = listing_next(l, BY_LAST_TURN))
        if (l->name[0])
            buffer_put(&sorted, (const void *)&l, sizeof(struct listing *));
    struct listing **listings = (struct listing **)sorted.data;
    size_t count = sorted.size / sizeof(struct listing *);
    if (count)
        qsort((void *)listings, count, sizeof(struct listing *), compare_listings);

    json_t *boards = json_array();
    for (size_t i = 0; i < count; i++) {
        struct summary board;
        int watchers;
        if (host_describe(listings[i]->host, &board, &watchers))
            json_array_append_new(boards, json_pack("{s:s, s:s, s:b, s:i, s:i, s:i}", "name",
                                                    listings[i]->name, "clock",
                                                    clock_mode_name(board.clock), "signal",
                                                    board.signal, "width", board.width, "height",
                                                    board.height, "watchers", watchers));
    }
    json_text_put(out, json_pack("{s:o}", "boards", boards));
    buffer_finish(&sorted);
}

/* ---- Making room ---- */

static void unload_one(struct host_shared *shared)
{
    size_t before = shared->boards;
    for (struct listing *l = TAILQ_FIRST(&CONTAINER_OF(shared, struct service, shared)->all);
         l && shared->boards == before; l = listing_next(l, BY_LAST_TURN))
        host_unload(l->host);
}

/* Pictures that nobody watches go first, then what only serves the past, and last stored boards
 * that nobody uses; of each, those that have gone longest without a turn. Where only a share is
 * short, only its own boards help. */
static void reclaim(struct memory *memory, struct memory_need need)
{
    static void (*const steps[])(struct host *) = {host_drop_picture, host_drop_checkpoints,
                                                   host_drop_old_inputs, host_unload};
    struct service *service = CONTAINER_OF(memory, struct service, shared.memory);
    struct memory_need in_all = {NULL, need.purpose, need.bytes};
    for (size_t step = 0; step < COUNT_OF(steps); step++)
        for (struct listing *l = TAILQ_FIRST(&service->all); l && !memory_fits(memory, need);
             l = listing_next(l, BY_LAST_TURN))
            if (host_account(l->host) == need.account || !memory_fits(memory, in_all))
                steps[step](l->host);
}

void service_tend_memory(struct service *service)
{
    struct memory *memory = &service->shared.memory;
    size_t margin = memory->budget / 8;
    if (!memory_fits(memory, (struct memory_need){NULL, MEMORY_TO_WRITE, margin}))
        reclaim(memory, (struct memory_need){NULL, MEMORY_TO_WRITE, margin + margin / 2});
}

void service_set_memory(struct service *service, size_t budget, uint64_t unload_after)
{
    service->shared.memory.budget = budget;
    service->shared.unload_after = unload_after;
}

struct memory *service_memory(struct service *service)
{
    return &service->shared.memory;
}

/* ---- The service as a whole ---- */

void service_set_http_port(struct service *service, uint16_t port)
{
    snprintf(service->http_advice, sizeof service->http_advice, WIRE_HTTP_PORT_IS "%u", port);
}

void service_set_unattended_time(struct service *service, uint64_t time)
{
    service->shared.unattended_for = time;
}

struct service_figures service_figures(const struct service *service)
{
    const struct host_shared *shared = &service->shared;
    struct service_figures figures = {
        .counts = shared->counts,
        .boards = shared->boards,
        .stored_boards = shared->stored_boards,
        .watchers = shared->watchers,
        .memory_used = shared->memory.used,
        .memory_budget = shared->memory.budget,
        .memory_of_largest_token = memory_of_largest_account(&shared->memory),
        .token_share = memory_share(&shared->memory, ROLE_DRIVE),
    };
    for (struct listing *l = TAILQ_FIRST(&service->busy); l; l = listing_next(l, FOR_TURN))
        figures.busy_boards++;
    return figures;
}

void service_set_reset_listener(struct service *service, reset_listener *listener, void *context)
{
    service->shared.on_reset = listener;
    service->shared.reset_context = context;
}

void service_state_limit(struct service *service, struct limit limit)
{
    buffer_put(&service->shared.limits, &limit, sizeof limit);
}

struct service *service_create(void)
{
    static const struct limit limits[] = {
        {"request_bytes", WIRE_PAYLOAD_MAX},
        {"restore_bytes", WIRE_RESTORE_MAX},
        {"recording_bytes", RECORDER_REACH},
        {"load_bytes", OPS_LOAD_MAX},
        {"touched_bytes", OPS_TOUCH_MAX},
        {"queued_input_bytes", INPUT_MAX},
        {"queued_output_bytes", OUTPUT_MAX},
        {"update_window", UPDATE_WINDOW},
        {"boards", BOARDS_MAX},
        {"stored_boards", STORED_BOARDS_MAX},
        {"frame_side", FRAME_SIDE_MAX},
        {"frame_pixels", FRAME_PIXELS_MAX},
        {"trace_dots", TRACE_DOTS_MAX},
        {"trace_bytes", TRACE_BYTES_MAX},
    };
    struct service *service = must_alloc(sizeof *service);
    struct listings *queues[] = {&service->all,         &service->woken,     &service->busy,
                                 &service->storage_due, &service->tasks_due, &service->tasks_out};
    for (size_t i = 0; i < COUNT_OF(queues); i++)
        TAILQ_INIT(queues[i]);
    buffer_put(&service->shared.limits, limits, sizeof limits);
    service->open_boards = json_object();
    service->shared.wake = wake;
    service->shared.unload_one = unload_one;
    service->shared.memory.reclaim = reclaim;
    service_set_memory(service, SIZE_MAX / 2, TIME_NEVER);
    return service;
}

void service_destroy(struct service *service)
{
    for (struct listing *listing = TAILQ_FIRST(&service->all), *next; listing; listing = next) {
        next = listing_next(listing, BY_LAST_TURN);
        listing_destroy(listing);
    }
    alarms_finish(&service->alarms);
    buffer_finish(&service->shared.limits);
    json_decref(service->open_boards);
    free(service);
}
