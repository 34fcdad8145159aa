#include "commands.h"

#include <string.h>

#include "client_breakpoints.h"
#include "costs.h"
#include "footprint.h"
#include "host_state.h"
#include "machine_costs.h"
#include "monitor_view.h"
#include "picture_fit.h"
#include "query.h"

/* What a list may add to its board and still count as little: some screens of text. */
enum {
    LITTLE_WRITE_BYTES = 64 << 10
};

static bool reply(struct client *client, struct blob *message)
{
    job_reply(&client->job, client->host->board, client->mailbox, message);
    return true;
}

static bool make_board(struct client *client, struct fault *fault)
{
    return host_make_board(client->host, &client->mailbox->token, fault);
}

static bool reserve(struct client *client, enum memory_purpose purpose, size_t bytes,
                    struct fault *fault)
{
    client->host->unmeasured += bytes;
    return job_reserve(&client->job, client->mailbox, purpose, bytes, fault);
}

static bool go_on_prepared(struct client *client, struct fault *fault)
{
    const struct command_kind *kind = command_kind(client->job.command->header.type);
    return !kind->prepared || kind->prepared(client, fault);
}

/* If the work is long it is left for a worker, and this succeeds. */
static bool prepare(struct client *client, bool is_long, struct fault *fault)
{
    struct host *host = client->host;
    if (!is_long || !host->shared->has_workers)
        return job_prepare(&client->job, host->board, fault) && go_on_prepared(client, fault);
    host->task = (struct task){
        .state = TASK_DUE,
        .kind = TASK_PREPARE_JOB,
        .client = client,
        .holder = client->mailbox->token.holder,
    };
    return true;
}

/* The session has checked it already, to find its host. */
static bool begin_hello(struct client *client, struct reader payload, struct fault *fault)
{
    struct host *host = client->host;
    struct hello hello;
    bool existed = host->board->machine;
    if (!hello_decode(payload, &hello, fault) ||
        ((hello.has_clock || host->is_private) && !make_board(client, fault)))
        return false;
    if (hello.has_clock && !existed)
        host_set_clock(host, hello.clock, client);

    struct blob *message = mailbox_begin_reply(client->mailbox);
    buffer_put_u8(&message->buffer, WIRE_VERSION);
    buffer_put_u8(&message->buffer,
                  client->mailbox->is_guest ? ROLE_WATCH : client->mailbox->token.role);
    return reply(client, message);
}

static void begin_list(struct client *client, enum list_source source)
{
    client->job.kind = JOB_LIST;
    client->job.list.source = source;
}

static HOT bool begin_exec(struct client *client, struct reader payload, struct fault *fault)
{
    begin_list(client,
               client->job.command->header.type == MESSAGE_POLL ? LIST_OF_POLL : LIST_OF_EXEC);
    client->host->board->budget -=
        (long)MIN(payload.left, SHORT_LIST_BYTES) / CHECKED_BYTES_PER_UNIT;
    return prepare(client, payload.left > SHORT_LIST_BYTES, fault);
}

/* Only the attempt tells whether a script is short, since presets and repeats make it grow. */
static bool begin_script(struct client *client, struct reader payload, struct fault *fault)
{
    (void)payload;
    begin_list(client, LIST_OF_SCRIPT);
    if (job_prepare_short_script(&client->job, client->host->board, fault))
        return go_on_prepared(client, fault);
    return fault->code == FAULT_LIMIT && prepare(client, true, fault);
}

/* A page that is written is copied, as the last frame still has the old one. What is read is copied
 * into the reply, and what is recorded is there a second time while it is stored. */
static size_t memory_for_list(const struct list_job *list, const struct host *host)
{
    const struct ops_totals *totals = &list->totals;
    size_t pages = totals->touched - totals->loaded + (size_t)totals->memory_ops * RAM_PAGE_SIZE;
    size_t recorded = list->ops.left + poll_job_recorded_bytes(&list->poll);
    size_t bytes = MIN(pages, 2 * (size_t)MEMORY_SIZE) + 2 * totals->loaded +
                   2 * footprint_of_recording_more(host->board->machine, recorded);
    bool powers = list->ops.left && list->ops.at[0] == OP_POWER; /* this must always work */
    return powers ? bytes - MIN(bytes, host->charge.bytes) : bytes;
}

static HOT bool start_list(struct client *client, struct fault *fault)
{
    struct list_job *list = &client->job.list;
    size_t bytes = memory_for_list(list, client->host);
    bool is_little = bytes <= LITTLE_WRITE_BYTES + 2 * list->totals.loaded;
    if (!reserve(client, is_little ? MEMORY_TO_WRITE_A_LITTLE : MEMORY_TO_WRITE, bytes, fault) ||
        !make_board(client, fault))
        return false;
    list->stage = LIST_BETWEEN_RUNS;
    return true;
}

/* The client stays pinned from here to its last write, so the mode cannot change in between. */
static bool begin_picture(struct client *client, struct reader payload, struct fault *fault)
{
    const struct hosted_board *board = client->host->board;
    size_t bytes;
    begin_list(client, LIST_OF_PICTURE);
    return picture_check(payload, board->machine ? hosted_board_now(board) : NULL, &bytes, fault) &&
           reserve(client, MEMORY_TO_WRITE, bytes, fault) && prepare(client, true, fault);
}

static void power_on(struct client *client)
{
    host_interrupt_others(client, "another client powered the board on anew");
    hosted_board_apply(client->host->board, &(struct op){.code = OP_POWER}, NULL);
    host_settle(client->host);
}

static bool approve_script(struct client *client, struct fault *fault)
{
    (void)fault;
    return reply(client, NULL);
}

static bool make_resource(struct client *client, struct fault *fault)
{
    size_t bytes;
    bool is_long;
    return fetch_plan(&client->job.fetch, client->host->board, &bytes, &is_long, fault) &&
           reserve(client, MEMORY_TO_READ, bytes, fault) && prepare(client, is_long, fault);
}

static bool begin_get(struct client *client, struct reader payload, struct fault *fault)
{
    struct host *host = client->host;
    if (mailbox_is_gone(client->mailbox))
        return reply(client, NULL);
    struct fetch *fetch = &client->job.fetch;
    client->job.kind = JOB_FETCH;
    fetch->reply = mailbox_begin_reply(client->mailbox);
    fetch->asker = (struct asker){client->mailbox, host->holder == client, host->hold, 0};
    for (struct client *c = host_first(host, CLIENT_WAITING); c; c = TAILQ_NEXT(c, in_state))
        fetch->asker.waiting++;
    if (!fetch_begin(fetch, host->board, payload, fault))
        return false;
    if (job_looks_back(&client->job))
        client->pinned_until = 0; /* the present does not wait for a look at the past */
    return !fetch_wants_making(fetch) || make_resource(client, fault);
}

static bool begin_clock(struct client *client, struct reader payload, struct fault *fault)
{
    unsigned clock = reader_u8(&payload);
    if (clock >= CLOCK_MODES)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "there is no clock %u: 0 is stepped, 1 live, 2 paced and 3 held", clock);
    if (!make_board(client, fault))
        return false;
    host_set_clock(client->host, (enum clock_mode)clock, client);
    return reply(client, NULL);
}

static bool begin_watch(struct client *client, struct reader payload, struct fault *fault)
{
    unsigned on = reader_u8(&payload);
    if (on > 1)
        return fail(fault, FAULT_OUT_OF_RANGE, "WATCH takes 0 or 1, not %u", on);
    watcher_set(&client->host->watchers, &client->watcher, on ? WATCH_UPDATES : WATCH_OFF, NULL);
    return reply(client, NULL);
}

static bool begin_monitor(struct client *client, struct reader payload, struct fault *fault)
{
    static const char *const names[] = {MONITOR_ARGUMENTS, NULL};
    struct monitor_settings settings;
    if (!query_check(payload, names, fault) || !monitor_view_read(payload, true, &settings, fault))
        return false;
    watcher_set(&client->host->watchers, &client->watcher, WATCH_UPDATES, &settings);
    return reply(client, NULL);
}

/* However small the file, it may unpack to megabytes: once as they are, once as a board, and once
 * as the start of its recording. */
static bool begin_restore(struct client *client, struct reader payload, struct fault *fault)
{
    if (!reserve(client, MEMORY_TO_WRITE, 3 * archive_body_size(payload.at, payload.left), fault))
        return false;
    client->job.kind = JOB_RESTORE;
    client->pinned_until = 0; /* the old board's dot means nothing to what follows */
    return prepare(client, true, fault);
}

static bool end_restore(struct client *client, struct fault *fault)
{
    struct host *host = client->host;
    if (!make_board(client, fault))
        return false;
    host_interrupt_others(client, "another client restored the board");
    hosted_board_replace(host->board, client->job.restore.machine);
    client->job.restore.machine = NULL;
    host_settle(host);
    return reply(client, NULL);
}

/* The recorder is made again, as it was at that moment, before the old one is freed. */
static bool begin_rewind(struct client *client, struct reader payload, struct fault *fault)
{
    struct hosted_board *board = client->host->board;
    struct moment_name goal;
    if (!moment_parse(payload, &goal, fault) || !hosted_board_exists(board, fault) ||
        !reserve(client, MEMORY_TO_READ, footprint_of_machine(board->machine), fault))
        return false;
    client->job.kind = JOB_REWIND;
    client->job.rewind =
        (struct rewind_job){goal, board->generation, hosted_board_take_replay(board)};
    client->pinned_until = 0;
    return true;
}

static void end_rewind(struct client *client)
{
    struct host *host = client->host;
    struct hosted_board *board = host->board;
    memory_assign(&host->shared->memory, &host->charge, &client->mailbox->token);
    host_interrupt_others(client, "another client rewound the board");
    hosted_board_replace(board, replay_make_live(client->job.rewind.replay, board->machine));
    board->budget -= (long)footprint_of_machine(board->machine) / MEMORY_BYTES_PER_UNIT;
    host_settle(host);
    reply(client, NULL);
}

static bool begin_ping(struct client *client, struct reader payload, struct fault *fault)
{
    (void)payload;
    (void)fault;
    return reply(client, NULL);
}

static bool begin_breakpoints(struct client *client, struct reader payload, struct fault *fault)
{
    return client_set_breakpoints(client, payload, fault) && reply(client, NULL);
}

static bool begin_delete(struct client *client, struct reader payload, struct fault *fault)
{
    (void)payload;
    if (!hosted_board_exists(client->host->board, fault))
        return false;
    host_interrupt_others(client, "the board was deleted");
    host_drop_board(client->host, true);
    return reply(client, NULL);
}

static bool begin_refusal(struct client *client, struct reader payload, struct fault *fault)
{
    (void)client;
    memcpy(fault, payload.at, sizeof *fault);
    return false;
}

/* A SEEN has no function, as it is never queued. The cost of a GET is in its resource's row. */
// clang-format off
static const struct command_kind kinds[] = {
    /*                        name           size      role        cost  begin              prepared */
    [MESSAGE_HELLO]        = {"HELLO",       ANY_SIZE, ROLE_WATCH, 0,    begin_hello,       NULL},
    [MESSAGE_EXEC]         = {"EXEC",        ANY_SIZE, ROLE_DRIVE, 0,    begin_exec,        start_list},
    [MESSAGE_SCRIPT]       = {"SCRIPT",      ANY_SIZE, ROLE_DRIVE, 0,    begin_script,      start_list},
    [MESSAGE_GET]          = {"GET",         ANY_SIZE, ROLE_WATCH, 0,    begin_get,         NULL},
    [MESSAGE_CLOCK]        = {"CLOCK",       1,        ROLE_DRIVE, 0,    begin_clock,       NULL},
    [MESSAGE_WATCH]        = {"WATCH",       1,        ROLE_WATCH, 0,    begin_watch,       NULL},
    [MESSAGE_SEEN]         = {"SEEN",        4,        ROLE_WATCH, 0,    NULL,              NULL},
    [MESSAGE_RESTORE]      = {"RESTORE",     ANY_SIZE, ROLE_DRIVE, 1000, begin_restore,     NULL},
    [MESSAGE_PING]         = {"PING",        0,        ROLE_WATCH, 0,    begin_ping,        NULL},
    [MESSAGE_BREAKPOINTS]  = {"BREAKPOINTS", ANY_SIZE, ROLE_DRIVE, 0,    begin_breakpoints, NULL},
    [MESSAGE_REWIND]       = {"REWIND",      ANY_SIZE, ROLE_DRIVE, 1000, begin_rewind,      NULL},
    [MESSAGE_POLL]         = {"POLL",        ANY_SIZE, ROLE_DRIVE, 0,    begin_exec,        start_list},
    [MESSAGE_PICTURE]      = {"PICTURE",     ANY_SIZE, ROLE_DRIVE, 0,    begin_picture,     start_list},
    [MESSAGE_MONITOR]      = {"MONITOR",     ANY_SIZE, ROLE_WATCH, 0,    begin_monitor,     NULL},
    [COMMAND_DELETE]       = {"DELETE",      0,        ROLE_DRIVE, 0,    begin_delete,      NULL},
    [COMMAND_CHECK_SCRIPT] = {"SCRIPT",      ANY_SIZE, ROLE_DRIVE, 0,    begin_script,      approve_script},
    [COMMAND_REFUSAL]      = {"refusal",     ANY_SIZE, ROLE_WATCH, 0,    begin_refusal,     NULL},
};
// clang-format on

const struct command_kind *command_kind(uint8_t type)
{
    return type < COUNT_OF(kinds) && kinds[type].name ? &kinds[type] : NULL;
}

HOT void command_begin(struct client *client, struct command *command)
{
    const struct command_kind *kind = &kinds[command->header.type];
    struct hosted_board *board = client->host->board;
    struct fault fault;
    client->job.kind = JOB_AT_ONCE;
    client->job.command = command;
    board->budget -= COST_OF_COMMAND;
    if (client->mailbox->standing == STANDING_TERMINATED && command->header.type != COMMAND_REFUSAL)
        client_refuse(client, &client->mailbox->termination);
    else if (kind->begin(client, command_payload(command), &fault))
        board->budget -= kind->cost;
    else
        client_refuse(client, &fault);
}

void command_go_on_after_task(struct client *client, bool good, struct fault *fault)
{
    if (!good || !go_on_prepared(client, fault))
        client_refuse(client, fault);
}

HOT enum job_step command_proceed(struct client *client)
{
    enum job_step step;
    struct fault fault;
    while ((step = job_proceed(&client->job, client->host->board, client->mailbox)) ==
           JOB_WANTS_TO_POWER)
        power_on(client);
    if (step == JOB_WANTS_TO_REWIND)
        end_rewind(client);
    else if ((step == JOB_WANTS_TO_RESTORE && !end_restore(client, &fault)) ||
             (step == JOB_WANTS_TO_MAKE && !make_resource(client, &fault)))
        client_refuse(client, &fault);
    return step;
}
