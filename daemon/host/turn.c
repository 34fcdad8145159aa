#include "turn.h"

#include <limits.h>

#include "client_breakpoints.h"
#include "commands.h"
#include "costs.h"
#include "host_state.h"

enum {
    /* Enough turns to find the period of the largest still picture, and skip any backlog. */
    CATCH_UP_TURNS = 12,
    /* Within a turn the board is measured again once it may have grown by this much. */
    UNMEASURED_MAX = 256 << 10,
    SHORT_OF_MEMORY_RETRY_NS = 250000000,
    /* What a CPU will do cannot be foreseen, so its board is looked at this often. That is a little
     * more than a frame, which is when a watcher needs a look anyway. */
    CPU_LOOK_NS = 25000000,
};

/* ---- Serving one client ---- */

static void begin_wait(struct client *client)
{
    struct host *host = client->host;
    struct hosted_board *board = host->board;
    if (board->clock == CLOCK_STEPPED || host->holder == client)
        run_condition_drop_hopeless_goal(&client->job.list.condition, board->machine);
    if (board->clock == CLOCK_PACED && !host_first(host, CLIENT_WAITING))
        board->pace.was_idle = true;
    if (!job_wait_is_over(&client->job, board, client->mailbox))
        client_set_state(client, CLIENT_WAITING);
}

/* Whether the board's time passes only as this client asks, with nothing to stop it. */
static bool has_time_to_itself(struct client *client)
{
    struct host *host = client->host;
    enum clock_mode clock = host->board->clock;
    if (clock == CLOCK_LIVE || (clock == CLOCK_HELD && host->holder != client) ||
        host_first(host, CLIENT_WAITING) || host->debuggers)
        return false;
    host_arm_breakpoints(host); /* which clears those of a client that has gone */
    return true;
}

/* Up to the job's next RUN or its end, or to the end of the turn. */
static HOT void proceed(struct client *client)
{
    struct job *job = &client->job;
    if (job->kind == JOB_LIST && job->list.source == LIST_OF_POLL)
        job->list.poll.is_alone = has_time_to_itself(client);
    if (command_proceed(client) == JOB_WANTS_TO_WAIT)
        begin_wait(client);
}

void turn_finish_list(struct client *client)
{
    client->host->board->budget = LONG_MAX;
    proceed(client);
}

static bool has_pinned_commands(const struct client *client)
{
    return client->mailbox->commands_taken < client->pinned_until;
}

/* A pinned client keeps the board only for the work that it was pinned for. */
static bool begin_next(struct client *client)
{
    struct host *host = client->host;
    if (client->state == CLIENT_PINNED && !has_pinned_commands(client))
        return false;
    if (host->unmeasured > UNMEASURED_MAX)
        host_settle(host);
    struct command *command = mailbox_take(client->mailbox, host->board->changes);
    if (command)
        command_begin(client, command);
    return command;
}

/* A client that is cut short in a list, or before a task, goes on at this dot and first. */
static void place_after_serving(struct client *client)
{
    struct host *host = client->host;
    bool is_cut_short = host->task.state != TASK_NONE || client->job.kind == JOB_LIST ||
                        (host->board->budget <= 0 && has_pinned_commands(client));
    if (client->state == CLIENT_WAITING)
        return;
    if (!is_cut_short)
        client_rest(client);
    else if (client->state != CLIENT_PINNED)
        client_set_state(client, CLIENT_PINNED);
}

/* Carries out commands until the client has none or must wait, or the turn is over. */
static HOT void serve(struct client *client)
{
    struct host *host = client->host;
    long budget = host->board->budget;
    while (host->board->budget > 0 && client->state != CLIENT_WAITING &&
           (client->job.kind != JOB_NONE || begin_next(client)) && host->task.state == TASK_NONE)
        proceed(client);
    place_after_serving(client);
    job_measure(&client->job, client->mailbox);
    mailbox_charge_work(client->mailbox, budget - host->board->budget);
}

/* False if the turn ended first. */
static bool serve_pinned(struct host *host)
{
    while (host_first(host, CLIENT_PINNED) && host->board->budget > 0 &&
           host->task.state == TASK_NONE)
        serve(host_first(host, CLIENT_PINNED));
    return !host_first(host, CLIENT_PINNED);
}

static void serve_ready(struct host *host)
{
    host->board->budget = MAX(host->board->budget, TURN_BUDGET / 2);
    while (serve_pinned(host) && host_first(host, CLIENT_READY) && host->board->budget > 0)
        serve(host_first(host, CLIENT_READY));
}

/* ---- Time ---- */

static uint64_t board_time(const struct host *host)
{
    return hosted_board_now(host->board)->counters.time;
}

static bool waits_for_time(const struct client *client)
{
    return client->state == CLIENT_WAITING && !client->job.list.needs_input;
}

/* A clock that runs as fast as it can would be at the end of time before a key came. */
static bool is_moving(const struct host *host)
{
    if (!host->board->machine)
        return false;
    if (host->board->clock == CLOCK_HELD)
        return waits_for_time(host->holder);
    const struct client *client = host_first(host, CLIENT_WAITING);
    while (host->board->clock == CLOCK_STEPPED && client && !waits_for_time(client))
        client = TAILQ_NEXT(client, in_state);
    return host->board->clock == CLOCK_LIVE || client;
}

/* Such a board cannot catch up for free, so it must not fall behind. */
static bool cpu_follows_wall(const struct host *host)
{
    const struct hosted_board *board = host->board;
    return hosted_board_cpu_is_running(board) && hosted_board_follows_wall(board) &&
           is_moving(host) && board_clock_hz(hosted_board_now(board));
}

/* The dot that the board may run up to. */
static uint64_t horizon(struct host *host, uint64_t now)
{
    struct hosted_board *board = host->board;
    if (!hosted_board_follows_wall(board))
        return BOARD_TIME_MAX;
    pace_follow(&board->pace, now, board_time(host), board_clock_hz(hosted_board_now(board)));
    return MIN(pace_dots_at(&board->pace, now), BOARD_TIME_MAX);
}

static struct run_condition *gather_waits(struct host *host)
{
    struct run_condition *waits = NULL;
    for (struct client *c = host_first(host, CLIENT_WAITING); c; c = TAILQ_NEXT(c, in_state)) {
        if (!waits_for_time(c))
            continue;
        c->job.list.condition.next = waits;
        waits = &c->job.list.condition;
    }
    return waits;
}

static void pin(struct client *client)
{
    client->pinned_until = client->mailbox->commands_put;
    client_set_state(client, CLIENT_PINNED);
}

/* All that end on this dot are found before any goes on, since going on changes the board. */
static void end_waits(struct host *host)
{
    for (struct client *client = host_first(host, CLIENT_WAITING), *next; client; client = next) {
        next = TAILQ_NEXT(client, in_state);
        if (job_wait_is_over(&client->job, host->board, client->mailbox))
            pin(client);
    }
}

/* A CPU writes to memory without asking for room, so it has to stop while there is none left. */
static bool stop_for_lack_of_memory(struct host *host, uint64_t now)
{
    struct memory_need any = {host->charge.account, MEMORY_TO_READ, 1};
    if (!hosted_board_cpu_is_running(host->board) || memory_fits(&host->shared->memory, any))
        return false;
    struct fault fault;
    fail(&fault, FAULT_INTERRUPTED,
         "the run was interrupted: the CPU cannot go on, as the daemon's memory or the token's "
         "share of it is full; power on or delete a board");
    for (struct client *client; (client = host_first(host, CLIENT_WAITING)); client_rest(client)) {
        hosted_board_end_run(host->board);
        client_refuse(client, &fault);
    }
    host->board->pace.anchored = false;
    horizon(host, now); /* which anchors it here, so that the time is not made up for */
    return true;
}

/* Up to that dot, the end of a wait or of the turn, or a breakpoint. */
static void run_board(struct host *host, uint64_t time)
{
    struct hosted_board *board = host->board;
    struct breakpoint_hit hit;
    host_arm_breakpoints(host);
    hosted_board_run(board, time, gather_waits(host));
    if (!machine_take_hit(board->machine, &hit))
        return;
    struct client *client = host_hold_at_hit(host, &hit);
    if (client && client->state == CLIENT_WAITING) {
        job_stop_at_hit(&client->job, board, client->mailbox, &hit);
        pin(client);
        end_waits(host);
    }
}

/* Runs the board as far as its clock lets it, and lets each wait go on at its own dot.
 * False if the turn ended first. */
static HOT bool pass_time(struct host *host, uint64_t now)
{
    struct hosted_board *board = host->board;
    while (serve_pinned(host)) {
        end_waits(host);
        if (host_first(host, CLIENT_PINNED))
            continue;
        if (!is_moving(host) || board_time(host) >= horizon(host, now) ||
            stop_for_lack_of_memory(host, now))
            return true;
        if (board->budget <= 0)
            break;
        run_board(host, horizon(host, now));
    }
    return false;
}

/* A command lands on the dot that the wall clock says, so the board first catches up. One that
 * cannot is taken as it is, and its backlog is forgiven. False while that is still open. */
static HOT bool catch_up(struct host *host, uint64_t now)
{
    struct hosted_board *board = host->board;
    if (!board->machine || !hosted_board_follows_wall(board) || pass_time(host, now)) {
        host->turns_behind = 0;
        return true;
    }
    if (++host->turns_behind < CATCH_UP_TURNS)
        return false;
    if (board->machine && pace_is_far_behind(&board->pace, now, board_time(host))) {
        board->pace.anchored = false;
        machine_note_slip(board->machine);
        host->shared->counts.slips++;
    }
    host->turns_behind = 0;
    return true;
}

/* When a board that has caught up must next be looked at: as a wait ends, or as its picture may
 * change under a watcher's eyes. */
static uint64_t next_event(struct host *host, uint64_t next_picture)
{
    struct hosted_board *board = host->board;
    if (!is_moving(host) || !hosted_board_follows_wall(board) || board_time(host) == BOARD_TIME_MAX)
        return TIME_NEVER;
    struct run_condition *waits = gather_waits(host);
    struct run_condition picture = {
        .next = waits,
        .kind = UNTIL_FRAMES,
        .goal = next_picture,
    };
    if (picture.goal != UINT64_MAX)
        waits = &picture;
    if (!waits)
        return TIME_NEVER;
    uint64_t dot = machine_foresee(board->machine, waits);
    return pace_time_of(&board->pace, MAX(dot, board_time(host) + 1));
}

/* A CPU that nothing but an input will wake needs no look. */
static HOT uint64_t next_look_at_cpu(const struct host *host, uint64_t now)
{
    bool is_due = cpu_follows_wall(host) && !machine_is_periodic(host->board->machine);
    return is_due ? now + CPU_LOOK_NS : TIME_NEVER;
}

/* The turn of a live board whose CPU runs with no client. Returns when the next is due. */
static uint64_t run_unattended(struct host *host, uint64_t now)
{
    if (!host->stands_still_at)
        host->stands_still_at = now + host->shared->unattended_for;
    uint64_t end = host->stands_still_at;
    if (now >= end && !host->board->pace.anchored)
        return TIME_NEVER;
    if (!catch_up(host, MIN(now, end)))
        return now;
    if (now < end)
        return MIN(next_look_at_cpu(host, now), end);
    host_stand_still(host);
    return TIME_NEVER;
}

/* ---- Pictures ---- */

static uint64_t retry_later(struct host *host, uint64_t now)
{
    host->retry_at = now + SHORT_OF_MEMORY_RETRY_NS;
    return host->retry_at;
}

static uint64_t next_picture_at(const struct host *host, const struct audience *audience)
{
    return MAX(audience->stream->throttle.paid_at, host->retry_at);
}

static bool picture_is_due(const struct host *host, uint64_t now)
{
    const struct audience *audience = TAILQ_FIRST(&host->watchers.audiences);
    while (audience &&
           !(audience_wants_picture(audience) && now >= next_picture_at(host, audience)))
        audience = TAILQ_NEXT(audience, entry);
    return audience;
}

uint64_t turn_send_picture(struct host *host, struct audience *audience, uint64_t now)
{
    return audience_send(audience, host->board, now) ? TIME_NEVER : retry_later(host, now);
}

/* Beyond what its present picture holds. */
static size_t bytes_to_draw(const struct host *host, const struct audience *audience)
{
    size_t bytes = audience_memory(audience, host->board);
    size_t held = audience == &host->watchers.ideal
                      ? host->picture_bytes
                      : stream_bytes(audience->stream, host->board->machine);
    return bytes - MIN(bytes, held);
}

static bool has_room_to_draw(struct host *host, const struct audience *audience)
{
    struct fault fault;
    bool is_first = audience == &host->watchers.ideal
                        ? !host->board->machine || !machine_drawn_frame(host->board->machine)
                        : !audience->stream->feed;
    struct memory_need need = {host->charge.account, is_first ? MEMORY_TO_WATCH : MEMORY_TO_READ,
                               bytes_to_draw(host, audience)};
    return memory_make_room(&host->shared->memory, need, &fault);
}

/* Returns the time to try again, if anything held the picture back. */
static uint64_t publish_to(struct host *host, struct audience *audience, uint64_t now)
{
    struct hosted_board *board = host->board;
    if (now < next_picture_at(host, audience))
        return next_picture_at(host, audience);
    if (!has_room_to_draw(host, audience))
        return retry_later(host, now);
    if (!host->shared->has_workers || !audience_needs_worker(audience, board))
        return turn_send_picture(host, audience, now);
    board->budget -= COST_OF_TRIAL_DRAWING;
    host->task = (struct task){.state = TASK_DUE,
                               .kind = TASK_PREPARE_PICTURE,
                               .view = audience->stream->monitor.settings,
                               .reserved = bytes_to_draw(host, audience)};
    return TIME_NEVER;
}

/* When the watchers next need the board. */
struct showing {
    uint64_t again;  /* the time for a picture that was held back */
    uint64_t frames; /* the count at which one that was sent may change */
};

/* Sends what is due. Audiences take turns, as only one can have a worker, or the turn may end. */
static HOT struct showing publish(struct host *host, uint64_t now)
{
    struct showing next = {TIME_NEVER, UINT64_MAX};
    struct watchers *watchers = &host->watchers;
    if (!watchers->count || host_is_locked(host) || host->task.state != TASK_NONE)
        return next;
    long budget = host->board->budget;
    for (struct audience *a = TAILQ_FIRST(&watchers->audiences); a; a = TAILQ_NEXT(a, entry)) {
        if (!audience_wants_picture(a))
            continue;
        uint64_t again = publish_to(host, a, now);
        next.again = MIN(next.again, again);
        if (again == TIME_NEVER && audience_wants_picture(a))
            next.frames = MIN(next.frames, stream_next_picture(a->stream, host->board->machine));
        bool is_spent = budget - host->board->budget > TURN_BUDGET && TAILQ_NEXT(a, entry);
        if (is_spent || host->task.state != TASK_NONE) {
            watchers_put_last(watchers, a);
            host_settle(host);
            return (struct showing){now, UINT64_MAX};
        }
    }
    return next;
}

/* Watchers and storage cannot look at a board while a list is half applied. With long lists in a
 * row nearly every turn would end so: hence a turn that begins in a list ends with that list.
 * False if nobody is waiting for that. */
static bool finish_list_for_others(struct host *host, uint64_t now)
{
    struct hosted_board *board = host->board;
    if (!picture_is_due(host, now) && !persistence_wants_op(&host->persistence))
        return false;
    struct client *client = host_first(host, CLIENT_PINNED);
    proceed(client);
    mailbox_charge_work(client->mailbox, TURN_BUDGET - board->budget);
    publish(host, now);
    return true;
}

/* ---- Loading ---- */

static bool is_to_be_deleted(const struct host *host)
{
    const struct client *client = host_first(host, CLIENT_READY);
    const struct command *next = client ? STAILQ_FIRST(&client->mailbox->commands) : NULL;
    return next && next->header.type == COMMAND_DELETE;
}

/* A board is loaded even to be deleted, as that is how a damaged or a newer one is found. */
static void replay(struct host *host, uint64_t now)
{
    struct persistence *persistence = &host->persistence;
    struct fault fault;
    bool ended = persistence_replay(persistence, host->board);
    host_settle(host);
    struct memory_need any = {NULL, MEMORY_TO_READ, 1};
    if (!(is_to_be_deleted(host) || memory_make_room(&host->shared->memory, any, &fault)) ||
        (ended && !host_claim_board(host, &fault))) {
        persistence_give_up_loading(persistence);
        host_fail_everyone(host, &fault);
        retry_later(host, now);
    } else if (ended) {
        persistence_install(persistence, host->board);
        if (host->holder) /* from before a save that failed */
            host->board->clock = CLOCK_HELD;
    }
}

/* For a board that is not in memory. Returns when the next turn is due. A board that the disk could
 * not give is asked for again only by a command: its watchers are shown no signal. */
static uint64_t ask_for_board(struct host *host, uint64_t now)
{
    struct persistence *persistence = &host->persistence;
    bool is_watched = watchers_want_picture(&host->watchers);
    if (persistence->state == PERSISTENCE_REPLAYING)
        return now;
    if (persistence->state != PERSISTENCE_UNLOADED && persistence->state != PERSISTENCE_UNREADABLE)
        return TIME_NEVER;
    if (!host_first(host, CLIENT_READY)) {
        if (persistence->state == PERSISTENCE_UNREADABLE)
            return publish(host, now).again;
        if (!is_watched || now < host->retry_at)
            return is_watched ? host->retry_at : TIME_NEVER;
    }
    persistence->state = PERSISTENCE_LOAD_DUE;
    return TIME_NEVER;
}

/* ---- The whole turn ---- */

/* Without a running CPU, a live board's time is worked out only for somebody who needs it. */
static bool is_needed(const struct host *host)
{
    return host_first(host, CLIENT_PINNED) || host_first(host, CLIENT_READY) ||
           host_first(host, CLIENT_WAITING) || watchers_want_picture(&host->watchers) ||
           cpu_follows_wall(host);
}

/* A job that has used up its turn is the last of the ready. */
static bool is_looking_back(const struct host *host)
{
    const struct client *last = TAILQ_LAST(&host->by_state[CLIENT_READY], clients);
    return last && job_looks_back(&last->job);
}

uint64_t turn_take(struct host *host, uint64_t now)
{
    host->board->budget = TURN_BUDGET - COST_OF_TURN;
    if (host->persistence.state == PERSISTENCE_REPLAYING)
        replay(host, now);
    if (persistence_is_unloaded(&host->persistence))
        return ask_for_board(host, now);
    if (TAILQ_EMPTY(&host->clients) && cpu_follows_wall(host))
        return run_unattended(host, now);
    if (host->board->pace.anchored && !is_needed(host))
        return TIME_NEVER;
    if ((host_is_locked(host) && finish_list_for_others(host, now)) || !catch_up(host, now))
        return now;
    if (is_looking_back(host)) { /* which may lend the board before the watchers have had a look */
        publish(host, now);
        if (host->task.state != TASK_NONE)
            return TIME_NEVER;
    }
    serve_ready(host);
    /* It would otherwise take every turn from the others' RUNs. */
    if (is_looking_back(host) && host_first(host, CLIENT_WAITING))
        host->board->budget = MAX(host->board->budget, TURN_BUDGET / 2);
    bool done = pass_time(host, now) && !host_first(host, CLIENT_READY);

    struct showing showing = publish(host, now);
    if (host->task.state != TASK_NONE)
        return TIME_NEVER;
    if (!done)
        return now;
    uint64_t event = next_event(host, showing.frames), look = next_look_at_cpu(host, now);
    return MIN(showing.again, MIN(event, look));
}
