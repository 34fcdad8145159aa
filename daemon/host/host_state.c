#include "host_state.h"

#include "footprint.h"

/* A board with a screen of text, before anything is drawn. */
enum {
    NEW_BOARD_BYTES = 48 << 10
};

void host_wake(struct host *host)
{
    host->shared->wake(host->context);
}

HOT void host_settle(struct host *host)
{
    struct hosted_board *board = host->board;
    if (!host->watchers.count && !board->machine)
        hosted_board_forget_picture(board);
    size_t monitor_bytes = watchers_settle(&host->watchers, board);
    persistence_observe(&host->persistence, board);
    host->has_machine = board->machine != NULL;
    host->cpu_is_running = hosted_board_cpu_is_running(board);
    host->summary = board->machine ? hosted_board_summary(board) : host->persistence.summary;
    host->picture_bytes =
        footprint_of_picture(board->machine) + stream_bytes(&board->ideal, board->machine);
    host->past_bytes = history_bytes(board->machine) + replay_bytes(board->replay);
    host->unmeasured = 0;
    memory_set(&host->shared->memory, &host->charge,
               host->picture_bytes + monitor_bytes + host->past_bytes +
                   footprint_of_machine(board->machine) +
                   persistence_footprint(&host->persistence) +
                   (host->task.state == TASK_NONE ? 0 : host->task.reserved));
}

struct client *host_first(const struct host *host, enum client_state state)
{
    return TAILQ_FIRST(&host->by_state[state]);
}

bool host_is_locked(const struct host *host)
{
    const struct client *first = host_first(host, CLIENT_PINNED);
    return first && job_is_at(&first->job, LIST_APPLYING);
}

void client_set_state(struct client *client, enum client_state state)
{
    struct host *host = client->host;
    TAILQ_REMOVE(&host->by_state[client->state], client, in_state);
    client->state = state;
    TAILQ_INSERT_TAIL(&host->by_state[state], client, in_state);
}

HOT void client_rest(struct client *client)
{
    client->pinned_until = 0;
    client_set_state(client, mailbox_has_work(client->mailbox) ? CLIENT_READY : CLIENT_IDLE);
}

void client_refuse(struct client *client, const struct fault *fault)
{
    job_refuse(&client->job, client->host->board, client->mailbox, fault);
}

bool host_claim_board(struct host *host, struct fault *fault)
{
    struct host_shared *shared = host->shared;
    if (shared->boards == BOARDS_MAX)
        shared->unload_one(shared);
    if (shared->boards == BOARDS_MAX)
        return fail(fault, FAULT_LIMIT, "this daemon holds at most %d boards; delete one first",
                    BOARDS_MAX);
    shared->boards++;
    return true;
}

HOT bool host_make_board(struct host *host, const struct token *token, struct fault *fault)
{
    struct hosted_board *board = host->board;
    struct memory *memory = &host->shared->memory;
    memory_assign(memory, &host->charge, token);
    if (board->machine)
        return true;
    struct memory_need need = {host->charge.account, MEMORY_TO_WRITE, NEW_BOARD_BYTES};
    if ((board->is_stored && !persistence_check_place(&host->persistence, fault)) ||
        !memory_make_room(memory, need, fault) || !host_claim_board(host, fault))
        return false;
    hosted_board_replace(board, machine_create());
    host_set_clock(host, host->is_private ? CLOCK_STEPPED : CLOCK_LIVE, NULL);
    host_settle(host);
    return true;
}

void host_drop_board(struct host *host, bool is_deleted)
{
    host->shared->boards -= host->board->machine != NULL;
    host->holder = NULL;
    (is_deleted ? hosted_board_replace : hosted_board_swap)(host->board, NULL);
    host_settle(host);
}

void host_set_clock(struct host *host, enum clock_mode clock, struct client *by)
{
    hosted_board_set_clock(host->board, clock);
    host->holder = clock == CLOCK_HELD ? by : NULL;
    if (clock == CLOCK_HELD)
        host->hold = ++host->shared->counts.holds;
}

void host_stand_still(struct host *host)
{
    host->stands_still_at = 1; /* long past */
    host->board->pace.anchored = false;
    hosted_board_keep_progress(host->board);
}

/* What to call a job that must end when its board is replaced, or NULL. A CPU's time cannot be
 * skipped, so a recording of one may play for as long as its maker likes. */
static const char *interrupted_name(const struct job *job)
{
    if (job->kind == JOB_LIST && job->list.stage != LIST_PREPARING)
        return "run";
    const struct machine *played = job->kind == JOB_RESTORE ? job->restore.machine : NULL;
    return played && machine_cpu_is_running(played) ? "recording" : NULL;
}

static void interrupt_jobs(struct client *by, enum client_state state, const char *why)
{
    for (struct client *client = host_first(by->host, state), *next; client; client = next) {
        next = TAILQ_NEXT(client, in_state);
        const char *name = interrupted_name(&client->job);
        if (client == by || !name)
            continue;
        struct fault fault;
        fail(&fault, FAULT_INTERRUPTED, "the %s was interrupted: %s", name, why);
        client_refuse(client, &fault);
        client_rest(client);
    }
}

/* Otherwise what a killed client left in its queue would bring the old board back. A client that
 * has only closed its sending side cannot be told from that, and hears why. */
static void end_commands_left_behind(struct client *by, const char *why)
{
    struct fault fault;
    fail(&fault, FAULT_INTERRUPTED, "the client's input had ended, and %s", why);
    for (struct client *c = TAILQ_FIRST(&by->host->clients); c; c = TAILQ_NEXT(c, in_host)) {
        struct mailbox *mailbox = c->mailbox;
        if (c == by || !mailbox_has_commands(mailbox) || mailbox->standing == STANDING_TERMINATED ||
            !mailbox->has_left || !mailbox->has_left(mailbox->context))
            continue;
        mailbox_terminate(mailbox, &fault);
    }
    struct host_shared *shared = by->host->shared;
    if (shared->on_reset && !by->host->is_private)
        shared->on_reset(shared->reset_context, by->host->board->name, by->mailbox->context,
                         &fault);
}

void host_interrupt_others(struct client *by, const char *why)
{
    interrupt_jobs(by, CLIENT_WAITING, why);
    interrupt_jobs(by, CLIENT_PINNED, why);
    interrupt_jobs(by, CLIENT_READY, why);
    end_commands_left_behind(by, why);
}

void host_fail_everyone(struct host *host, const struct fault *fault)
{
    host->task.state = TASK_NONE; /* it is not out: storage goes first */
    for (struct client *c = TAILQ_FIRST(&host->clients); c; c = TAILQ_NEXT(c, in_host)) {
        job_finish(&c->job);
        mailbox_fail_all(c->mailbox, fault);
        client_rest(c);
    }
}
