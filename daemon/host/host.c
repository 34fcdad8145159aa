/* The ways into a host. Each that needs the board first sees whether it is lent, and settles the
 * host afterwards. */
#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "client_breakpoints.h"
#include "commands.h"
#include "compact.h"
#include "costs.h"
#include "host_state.h"
#include "turn.h"

enum {
    LOADING_BYTES = 32 << 20, /* the most that a stored board takes while it loads */
    HEAD_START_MS = 250,      /* in which a first script's firmware draws its first picture */
};

static bool is_lent(const struct host *host)
{
    return host->task.state == TASK_OUT;
}

struct host *host_create(struct host_shared *shared, const char *name, void *context)
{
    struct host *host = must_alloc(sizeof *host);
    host->shared = host->persistence.shared = shared;
    host->context = context;
    host->is_private = !name[0];
    host->board = must_alloc(sizeof *host->board);
    memcpy(host->board->name, name, strlen(name) + 1);
    host->board->is_stored = shared->has_storage && !host->is_private;
    TAILQ_INIT(&host->clients);
    for (size_t state = 0; state < CLIENT_STATES; state++)
        TAILQ_INIT(&host->by_state[state]);
    watchers_init(&host->watchers, host->board);
    return host;
}

void host_destroy(struct host *host)
{
    assert(TAILQ_EMPTY(&host->clients));
    host_drop_board(host, false);
    persistence_drop_playback(&host->persistence);
    memory_release(&host->shared->memory, &host->charge);
    free(host->board);
    free(host);
}

void *host_context(const struct host *host)
{
    return host->context;
}

static bool has_board(const struct host *host)
{
    return host->has_machine || persistence_is_unloaded(&host->persistence);
}

static bool storage_is_busy(const struct host *host)
{
    return persistence_wants_op(&host->persistence) || persistence_has_op_out(&host->persistence);
}

bool host_is_empty(const struct host *host)
{
    return TAILQ_EMPTY(&host->clients) && !is_lent(host) && !storage_is_busy(host) &&
           (host->is_private || !has_board(host));
}

static bool apply_at_once(struct host *host, struct reader ops, struct fault *fault)
{
    for (struct op op; ops.left && op_decode(&ops, &op, fault);) {
        if (op.code == OP_RUN)
            return fail(fault, FAULT_SCRIPT, "a board's first script cannot run");
        hosted_board_apply(host->board, &op, NULL);
    }
    return true;
}

/* The board has never had a client, so it then stands still. */
static void give_head_start(struct host *host)
{
    struct hosted_board *board = host->board;
    board->budget = LONG_MAX;
    hosted_board_run(
        board, (uint64_t)board_clock_hz(hosted_board_now(board)) * HEAD_START_MS / 1000, NULL);
    host_stand_still(host);
}

bool host_make_from_script(struct host *host, struct reader text, struct fault *fault)
{
    if (host->persistence.on_disk)
        return true;
    struct script script = {0};
    bool good = script_compile(&script, text.at, text.left, fault) &&
                host_make_board(host, NULL, fault) &&
                apply_at_once(host, buffer_reader(&script.ops), fault);
    script_finish(&script);
    if (good && hosted_board_cpu_is_running(host->board))
        give_head_start(host);
    host_settle(host);
    return good;
}

bool host_describe(const struct host *host, struct summary *summary, int *watchers)
{
    *summary = host->summary;
    *watchers = (int)host->watchers.count;
    return has_board(host);
}

/* ---- Clients ---- */

struct client *host_join(struct host *host, struct mailbox *mailbox)
{
    struct client *client = must_alloc(sizeof *client);
    client->host = host;
    client->mailbox = client->watcher.mailbox = mailbox;
    TAILQ_INSERT_TAIL(&host->clients, client, in_host);
    TAILQ_INSERT_TAIL(&host->by_state[CLIENT_IDLE], client, in_state);
    host->unload_at = host->stands_still_at = 0;
    return client;
}

static void release_clock(struct client *client)
{
    struct host *host = client->host;
    if (host->holder == client && host->board->machine)
        host_set_clock(host, host->board->clock_before_hold, NULL);
    struct client **holders[] = {&host->holder, &host->holder_sent, &host->holder_stored};
    for (size_t i = 0; i < COUNT_OF(holders); i++)
        if (*holders[i] == client)
            *holders[i] = NULL;
}

static void remove_client(struct client *client)
{
    struct host *host = client->host;
    if (job_is_at(&client->job, LIST_APPLYING))
        turn_finish_list(client);
    if (job_is_at(&client->job, LIST_WAITING))
        hosted_board_end_run(host->board);
    if (host->task.kind == TASK_PREPARE_JOB && host->task.client == client)
        host->task = (struct task){0};
    release_clock(client);
    client_clear_breakpoints(client);
    TAILQ_REMOVE(&host->by_state[client->state], client, in_state);
    TAILQ_REMOVE(&host->clients, client, in_host);
    job_finish(&client->job);
    mailbox_destroy(client->mailbox);
    free(client);
    host_settle(host);
}

void client_leave(struct client *client)
{
    struct host *host = client->host;
    watcher_set(&host->watchers, &client->watcher, WATCH_OFF, NULL);
    mailbox_shut(client->mailbox);
    if (is_lent(host))
        client_set_state(client, CLIENT_LEAVING);
    else
        remove_client(client);
    host_wake(host);
}

void client_offer_work(struct client *client)
{
    if (client->state != CLIENT_IDLE)
        return;
    client_rest(client);
    host_wake(client->host);
}

void client_review(struct client *client)
{
    if (client->mailbox->standing == STANDING_TERMINATED)
        watcher_set(&client->host->watchers, &client->watcher, WATCH_OFF, NULL);
    client_offer_work(client);
    host_wake(client->host);
}

void client_watch_frames(struct client *client)
{
    watcher_set(&client->host->watchers, &client->watcher, WATCH_FRAMES, NULL);
    host_wake(client->host);
}

void client_note_seen(struct client *client, uint32_t serial)
{
    if (watcher_note_seen(&client->watcher, serial))
        host_wake(client->host);
}

void client_note_frame_sent(struct client *client)
{
    client_note_seen(client, client->watcher.serial);
}

/* ---- Turns ---- */

/* Returns when to look again. If storage still has the board then, it wakes the host afterwards. */
static uint64_t unload_when_unused(struct host *host, uint64_t now)
{
    uint64_t after = host->shared->unload_after;
    if (!host->has_machine || !host->board->is_stored || !TAILQ_EMPTY(&host->clients) ||
        after == TIME_NEVER)
        return TIME_NEVER;
    if (!host->unload_at)
        host->unload_at = now + after;
    uint64_t due = MAX(host->unload_at, host->stands_still_at);
    if (now < due)
        return due;
    host_unload(host);
    return TIME_NEVER;
}

static HOT void compact_pictures(struct host *host)
{
    struct hosted_board *board = host->board;
    const struct machine *past = board->replay ? replay_machine(board->replay) : NULL;
    long pixels = compact_frame(machine_drawn_frame(board->machine)) +
                  (past ? compact_frame(machine_drawn_frame(past)) : 0) +
                  watchers_compact(&host->watchers);
    board->budget -= pixels / COMPACTED_PIXELS_PER_UNIT;
}

struct turn host_take_turn(struct host *host, uint64_t now)
{
    if (host->task.state != TASK_NONE) /* it is woken when that is done */
        return (struct turn){0, TIME_NEVER};
    struct hosted_board *board = host->board;
    uint64_t next = turn_take(host, now);
    if (board->machine && host->task.state == TASK_NONE)
        compact_pictures(host);
    if (board->machine)
        tend_history(board->machine, &host->shared->memory, host->charge.account);
    host->persistence.work += TURN_BUDGET - board->budget;
    host_settle(host);
    uint64_t unloading = unload_when_unused(host, now);
    return (struct turn){TURN_BUDGET - board->budget, MIN(next, unloading)};
}

uint64_t host_next_holder(const struct host *host)
{
    if (host->task.state != TASK_NONE)
        return host->task.holder;
    const struct client *client = host_first(host, CLIENT_PINNED);
    client = client ? client : host_first(host, CLIENT_READY);
    client = client ? client : host_first(host, CLIENT_WAITING);
    if (client)
        return client->mailbox->token.holder;
    return host->cpu_is_running && host->charge.account ? host->charge.account->holder : 0;
}

/* ---- Workers ---- */

bool host_wants_worker(const struct host *host)
{
    return host->task.state == TASK_DUE;
}

/* Storage goes first: a failed commit takes the board away, and replies are waiting for it. */
struct task *host_lend(struct host *host, uint64_t now)
{
    struct task *task = &host->task;
    if (storage_is_busy(host))
        return NULL;
    if (task->kind == TASK_PREPARE_PICTURE)
        task->needs = audience_needs(watchers_find(&host->watchers, &task->view));
    task->state = TASK_OUT;
    task->began = now;
    task->board = host->board;
    host->board = NULL;
    return task;
}

void task_run(struct task *task)
{
    if (task->kind == TASK_PREPARE_JOB)
        task->good = job_prepare(&task->client->job, task->board, &task->fault);
    else
        audience_prepare(task->board, task->needs);
}

struct host *task_host(const struct task *task)
{
    return CONTAINER_OF(task, struct host, task);
}

void host_take_back(struct task *task, uint64_t now)
{
    struct host *host = task_host(task);
    host->board = task->board;
    task->state = TASK_NONE;
    host->shared->counts.tasks++;
    if (task->kind == TASK_PREPARE_PICTURE) {
        struct audience *audience = watchers_find(&host->watchers, &task->view);
        if (audience)
            turn_send_picture(host, audience, now);
    } else if (task->client->state != CLIENT_LEAVING) {
        struct client *client = task->client;
        command_go_on_after_task(client, task->good, &task->fault);
        job_measure(&client->job, client->mailbox);
        mailbox_charge_work(client->mailbox, (long)((now - task->began) / NS_PER_UNIT));
    }
    for (struct client *client = host_first(host, CLIENT_LEAVING), *next; client; client = next) {
        next = TAILQ_NEXT(client, in_state);
        remove_client(client);
    }
    host_settle(host);
    host_wake(host);
}

/* ---- Storage ---- */

void host_adopt_stored_board(struct host *host, struct summary summary)
{
    persistence_adopt(&host->persistence, summary);
    host_settle(host);
}

void host_save_again(struct host *host)
{
    host->persistence.must_rewrite |= host->has_machine && !host->is_private;
}

void host_keep_progress(struct host *host)
{
    if (is_lent(host))
        return;
    hosted_board_keep_progress(host->board);
    host_settle(host);
}

enum storage_wish host_storage_wish(const struct host *host)
{
    const struct persistence *persistence = &host->persistence;
    const struct host_shared *shared = host->shared;
    if (!persistence_wants_op(persistence))
        return WISH_NONE;
    if (persistence->state == PERSISTENCE_LOAD_DUE) {
        struct memory_need loads = {NULL, MEMORY_TO_READ, shared->loads * LOADING_BYTES};
        return memory_fits(&shared->memory, loads) ? WISH_AT_ONCE : WISH_LATER;
    }
    if (is_lent(host) || persistence_has_op_out(persistence) || host_is_locked(host))
        return WISH_LATER; /* half a list is never stored */
    return host_wants_worker(host) ? WISH_AT_ONCE : WISH_SOON;
}

struct storage_op *host_begin_storage_op(struct host *host)
{
    struct storage_op *op = persistence_begin_op(&host->persistence, host->board);
    op->host = host;
    host->holder_sent = host->holder;
    for (struct client *c = TAILQ_FIRST(&host->clients); c; c = TAILQ_NEXT(c, in_host))
        c->mailbox->answer.progress.sent = job_where(&c->job);
    host_settle(host);
    return op;
}

static void note_stored(struct host *host)
{
    host->holder_stored = host->holder_sent;
    for (struct client *c = TAILQ_FIRST(&host->clients); c; c = TAILQ_NEXT(c, in_host))
        mailbox_note_stored(c->mailbox, host->persistence.changes_sent);
}

/* Whatever came since the last good commit goes, and the board is loaded again when it is needed.
 */
static void roll_back(struct host *host)
{
    host_drop_board(host, false);
    host->board->generation++; /* since moments that clients have kept may be among it */
    host->board->pace.anchored = false;
    persistence_roll_back(&host->persistence, host->board);
    host->holder = host->persistence.on_disk ? host->holder_stored : NULL;
}

void host_end_storage_op(struct storage_op *op)
{
    struct host *host = op->host;
    struct fault fault;
    bool is_load = op->kind == STORAGE_OP_LOAD;
    bool good = persistence_end_op(&host->persistence, op, &fault);
    if (!good)
        host_fail_everyone(host, &fault);
    if (!is_load && good)
        note_stored(host);
    else if (!is_load)
        roll_back(host);
    else if (!persistence_is_unloaded(&host->persistence)) /* it has proved damaged */
        host->holder = NULL;
    host_settle(host);
    if (is_load || !good || host->unload_at)
        host_wake(host);
}

/* ---- Memory ---- */

const struct account *host_account(const struct host *host)
{
    return host->charge.account;
}

void host_drop_checkpoints(struct host *host)
{
    if (!host->past_bytes || host->task.state != TASK_NONE)
        return;
    hosted_board_keep_replay(host->board, NULL);
    if (host->board->machine)
        history_drop_checkpoints(host->board->machine);
    host_settle(host);
}

void host_drop_old_inputs(struct host *host)
{
    if (!host->past_bytes || host->task.state != TASK_NONE || !host->board->machine)
        return;
    history_drop_old_inputs(host->board->machine);
    host_settle(host);
}

void host_drop_picture(struct host *host)
{
    if (!host->picture_bytes || host->task.state != TASK_NONE || host->watchers.count)
        return;
    hosted_board_forget_picture(host->board);
    host_settle(host);
}

/* Its pace stays, so a live board loses no time. But what a CPU has done is dear to do again: such
 * a board first stands still and is stored, and only a later call unloads it. */
void host_unload(struct host *host)
{
    if (!host->has_machine || !host->persistence.on_disk || !TAILQ_EMPTY(&host->clients) ||
        is_lent(host) || storage_is_busy(host))
        return;
    if (host->cpu_is_running)
        host_stand_still(host);
    host_keep_progress(host);
    if (storage_is_busy(host)) {
        host_wake(host);
        return;
    }
    host->persistence.state = PERSISTENCE_UNLOADED;
    host_drop_board(host, false);
}
