#include "job.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "costs.h"
#include "footprint.h"
#include "picture_fit.h"

HOT void job_finish(struct job *job)
{
    if (job->kind == JOB_LIST) {
        script_finish(&job->list.script);
        buffer_finish(&job->list.read);
        buffer_finish(&job->list.reply);
    } else if (job->kind == JOB_FETCH) {
        fetch_finish(&job->fetch);
    } else if (job->kind == JOB_RESTORE) {
        playback_finish(&job->restore);
    } else if (job->kind == JOB_REWIND) {
        replay_destroy(job->rewind.replay);
    }
    free(job->command);
    memset(job, 0, sizeof *job);
}

bool job_is_at(const struct job *job, enum list_stage stage)
{
    return job->kind == JOB_LIST && job->list.stage == stage;
}

bool job_looks_back(const struct job *job)
{
    return job->kind == JOB_REWIND ||
           (job->kind == JOB_FETCH &&
            (job->fetch.replay || job->fetch.resource->past == AT_ITSELF));
}

uint32_t job_where(const struct job *job)
{
    if (job->kind != JOB_LIST || !job->list.begun)
        return 0;
    uint32_t index = job->list.begun - 1;
    return job->list.source == LIST_OF_SCRIPT ? script_line(&job->list.script, index) : index;
}

/* ---- Answers ---- */

/* The board's present, and what the job has read so far, which stays the job's. */
static struct outcome outcome_of(const struct job *job, const struct hosted_board *hosted)
{
    struct buffer read = job->kind == JOB_LIST ? job->list.read : (struct buffer){0};
    const struct board *board = hosted_board_now(hosted);
    return (struct outcome){
        .time = board->counters.time,
        .frames = board_frames(board),
        .status = board_status(board),
        .read_size = (uint32_t)read.size,
        .read = read.data,
    };
}

void job_reply(struct job *job, const struct hosted_board *board, struct mailbox *mailbox,
               struct blob *reply)
{
    mailbox_reply(mailbox, reply ? reply : mailbox_begin_reply(mailbox), board->changes);
    job_finish(job);
}

void job_refuse(struct job *job, const struct hosted_board *board, struct mailbox *mailbox,
                const struct fault *fault)
{
    bool has_begun = job->kind == JOB_LIST && job->list.stage != LIST_PREPARING;
    if (has_begun || fault->code == FAULT_STALLED) {
        struct outcome outcome = outcome_of(job, board);
        struct fault placed = *fault;
        placed.where = job_where(job);
        mailbox_refuse(mailbox, &placed, &outcome, board->changes);
    } else {
        mailbox_refuse(mailbox, fault, NULL, board->changes);
    }
    job_finish(job);
}

/* ---- Memory ---- */

HOT void job_measure(const struct job *job, struct mailbox *mailbox)
{
    size_t given = job->kind == JOB_NONE ? 0 : job->command->header.length, made = 0;
    if (job->kind == JOB_LIST) {
        given += job->list.script.ops.size + job->list.script.origins.size;
        made = job->list.read.size;
    } else if (job->kind == JOB_FETCH) {
        given += fetch_bytes(&job->fetch);
        made = blob_size(job->fetch.reply);
    } else if (job->kind == JOB_RESTORE) {
        made = job->restore.archive.body.size + footprint_of_machine(job->restore.machine) +
               history_bytes(job->restore.machine);
    } else if (job->kind == JOB_REWIND) {
        given += replay_bytes(job->rewind.replay);
    }
    mailbox_set_extra(mailbox, MAILBOX_JOB, given + MAX(job->reserved, made));
}

/* As job_reserve(), but the bytes are not kept for the job. */
static bool make_room(const struct job *job, struct mailbox *mailbox, enum memory_purpose purpose,
                      size_t bytes, struct fault *fault)
{
    job_measure(job, mailbox);
    return memory_make_room(&mailbox->shared->memory,
                            (struct memory_need){mailbox->charge.account, purpose, bytes}, fault);
}

bool job_reserve(struct job *job, struct mailbox *mailbox, enum memory_purpose purpose,
                 size_t bytes, struct fault *fault)
{
    if (!make_room(job, mailbox, purpose, bytes, fault))
        return false;
    job->reserved = bytes;
    job_measure(job, mailbox);
    return true;
}

/* ---- Preparing ---- */

static bool measure_list(struct list_job *list, struct reader ops, struct fault *fault)
{
    list->ops = ops;
    return ops_measure(ops, &list->totals, fault);
}

static HOT bool prepare_list(struct list_job *list, struct reader payload,
                             const struct hosted_board *board, struct fault *fault)
{
    struct buffer *made = &list->script.ops;
    switch (list->source) {
    case LIST_OF_POLL:
        return poll_request_decode(payload, &list->poll.request, fault) &&
               measure_list(list, list->poll.request.ops, fault);
    case LIST_OF_SCRIPT:
        return script_compile(&list->script, payload.at, payload.left, fault) &&
               measure_list(list, buffer_reader(made), fault);
    case LIST_OF_PICTURE:
        return picture_fit(payload, hosted_board_now(board), made, &list->reply, fault) &&
               measure_list(list, buffer_reader(made), fault);
    default:
        return measure_list(list, payload, fault);
    }
}

bool job_prepare(struct job *job, struct hosted_board *board, struct fault *fault)
{
    struct reader payload = command_payload(job->command);
    if (job->kind == JOB_FETCH)
        return fetch_make(&job->fetch, board, fault);
    if (job->kind == JOB_RESTORE)
        return playback_init(&job->restore, payload.at, payload.left, fault);
    return prepare_list(&job->list, payload, board, fault);
}

bool job_prepare_short_script(struct job *job, struct hosted_board *board, struct fault *fault)
{
    struct reader text = command_payload(job->command);
    struct script *script = &job->list.script;
    if (!script_compile_short(script, text.at, text.left, fault)) {
        board->budget -= TURN_BUDGET; /* how far it came is not known */
        return false;
    }
    board->budget -= (long)((text.left + script->reread) / COMPILED_BYTES_PER_UNIT +
                            MIN(script->ops.size, TURN_BUDGET));
    return measure_list(&job->list, buffer_reader(&script->ops), fault);
}

/* ---- Carrying out a list ---- */

bool job_wait_is_over(struct job *job, struct hosted_board *hosted, struct mailbox *mailbox)
{
    const struct board *board = hosted_board_now(hosted);
    enum run_state state = run_condition_check(&job->list.condition, hosted->machine);
    struct fault fault;
    hosted->budget -= COST_OF_RUN;
    if (state == RUN_MET)
        job->list.stage = LIST_BETWEEN_RUNS;
    else if (state == RUN_STALLED)
        run_condition_explain(&job->list.condition, hosted->machine, &fault);
    else if (job->list.needs_input && !hosted->name[0])
        fail(&fault, FAULT_STALLED,
             "no key can come, as nobody else can reach a private board: type before the run, or "
             "use a named board and type in its viewer");
    else if (!job->list.needs_input && hosted_board_follows_wall(hosted) &&
             board_clock_hz(board) == 0)
        fail(&fault, FAULT_STALLED, "the run cannot end, as no time passes on a %s clock: %s",
             clock_mode_name(hosted->clock), format_signal_advice(&board->format));
    else if (mailbox_is_overdue(mailbox))
        fail(&fault, FAULT_INTERRUPTED,
             "the run was interrupted: it went on too long after the client's end of input");
    else
        return false;
    hosted_board_end_run(hosted);
    if (state != RUN_MET)
        job_refuse(job, hosted, mailbox, &fault);
    return true;
}

void job_stop_at_hit(struct job *job, struct hosted_board *board, struct mailbox *mailbox,
                     const struct breakpoint_hit *hit)
{
    struct list_job *list = &job->list;
    hosted_board_end_run(board);
    if (!list->ops.left || run_condition_check(&list->condition, board->machine) == RUN_MET) {
        list->stage = LIST_BETWEEN_RUNS;
        return;
    }
    struct fault fault;
    fail(&fault, FAULT_INTERRUPTED,
         "the run stopped at a breakpoint, which the instruction at 0x%04X hit", hit->pc);
    job_refuse(job, board, mailbox, &fault);
}

/* A wait for a key has no limit unless it gives one. But one that an event may end lets time pass,
 * and needs a limit in case neither comes. */
static void begin_run(struct list_job *list, const struct hosted_board *board, struct op run)
{
    bool is_endless = run.until == UNTIL_KEY && run.n < run_within(0, 1);
    list->needs_input = is_endless && !run.stop;
    if (is_endless && run.stop)
        run.n = run_within(0, RUN_WITHIN_DEFAULT_MS);
    list->stage = LIST_WAITING;
    run_condition_begin(&list->condition, board->machine, &run);
}

static HOT enum job_step proceed_with_list(struct job *job, struct hosted_board *board,
                                           struct mailbox *mailbox)
{
    struct list_job *list = &job->list;
    bool skips_loads = mailbox_is_gone(mailbox);
    uint32_t dots;
    enum poll_step step =
        list->source == LIST_OF_POLL ? poll_job_proceed(&list->poll, board, &dots) : POLL_DONE;
    if (step == POLL_OUT_OF_TIME)
        return JOB_OUT_OF_TIME;
    if (step == POLL_WANTS_TO_RUN) {
        begin_run(list, board, (struct op){.code = OP_RUN, .until = UNTIL_DOTS, .n = dots});
        return JOB_WANTS_TO_WAIT;
    }
    while (list->ops.left) {
        if (board->budget <= 0)
            return JOB_OUT_OF_TIME;
        struct op op;
        struct fault fault;
        bool checked = op_decode(&list->ops, &op, &fault);
        assert(checked);
        (void)checked;
        list->begun++;
        if (op.code == OP_RUN) {
            begin_run(list, board, op);
            return JOB_WANTS_TO_WAIT;
        }
        list->stage = LIST_APPLYING;
        if (op.code == OP_POWER)
            return JOB_WANTS_TO_POWER;
        if (op.code == OP_LOAD && skips_loads)
            board->budget -= COST_OF_SKIPPED_LOAD;
        else
            hosted_board_apply(board, &op, &list->read);
    }
    struct blob *reply = mailbox_begin_reply(mailbox);
    struct outcome outcome = outcome_of(job, board);
    if (list->source == LIST_OF_PICTURE)
        buffer_put(&reply->buffer, list->reply.data, list->reply.size);
    else
        outcome_encode(&reply->buffer, &outcome);
    if (list->source == LIST_OF_POLL)
        poll_job_forecast(&list->poll, board, &reply->buffer);
    job_reply(job, board, mailbox, reply);
    return JOB_ENDED;
}

/* ---- Carrying out the other kinds ---- */

/* For work that is unfinished. The size of a trace, and of a board that is played again, shows only
 * as it grows. */
static bool may_go_on(const struct job *job, struct mailbox *mailbox, struct fault *fault)
{
    if (mailbox->standing == STANDING_TERMINATED && job_looks_back(job)) {
        *fault = mailbox->termination;
        return false;
    }
    if (mailbox->standing == STANDING_GONE_AND_OVERDUE)
        return fail(fault, FAULT_INTERRUPTED, "the client has gone");
    return make_room(job, mailbox, MEMORY_TO_READ, 1, fault);
}

static enum job_step proceed_with_fetch(struct job *job, struct hosted_board *board,
                                        struct mailbox *mailbox)
{
    struct fault fault;
    enum work_state state = fetch_proceed(&job->fetch, board, &fault);
    if (state == WORK_DONE)
        job_reply(job, board, mailbox, blob_retain(job->fetch.reply));
    else if (state == WORK_FAILED || !may_go_on(job, mailbox, &fault))
        job_refuse(job, board, mailbox, &fault);
    else if (fetch_wants_making(&job->fetch) && board->budget > 0) /* or others go first */
        return JOB_WANTS_TO_MAKE;
    else
        return JOB_OUT_OF_TIME;
    return JOB_ENDED;
}

static enum job_step proceed_with_rewind(struct job *job, struct hosted_board *board,
                                         struct mailbox *mailbox)
{
    struct rewind_job *rewind = &job->rewind;
    struct fault fault;
    /* Room is made first, as that may free the inputs among which the replay stands. */
    enum work_state state = WORK_FAILED;
    if (may_go_on(job, mailbox, &fault) &&
        hosted_board_check_generation(board, rewind->generation, &fault))
        state = replay_seek(rewind->replay, board->machine, rewind->goal, &board->budget, &fault);
    if (state != WORK_FAILED)
        return state == WORK_DONE ? JOB_WANTS_TO_REWIND : JOB_OUT_OF_TIME;
    job_refuse(job, board, mailbox, &fault);
    return JOB_ENDED;
}

static enum job_step proceed_with_restore(struct job *job, struct hosted_board *board,
                                          struct mailbox *mailbox)
{
    struct fault fault;
    tend_history(job->restore.machine, &mailbox->shared->memory, mailbox->charge.account);
    bool ended = playback_proceed(&job->restore, &board->budget);
    if (make_room(job, mailbox, MEMORY_TO_WRITE, 1, &fault)) {
        if (ended && mailbox->standing != STANDING_TERMINATED)
            return JOB_WANTS_TO_RESTORE;
        if (!mailbox_is_overdue(mailbox))
            return JOB_OUT_OF_TIME;
        fail(&fault, FAULT_INTERRUPTED,
             "the recording played too long after the client's end of input");
    }
    job_refuse(job, board, mailbox, &fault);
    return JOB_ENDED;
}

enum job_step job_proceed(struct job *job, struct hosted_board *board, struct mailbox *mailbox)
{
    switch (job->kind) {
    case JOB_LIST:
        return proceed_with_list(job, board, mailbox);
    case JOB_FETCH:
        return proceed_with_fetch(job, board, mailbox);
    case JOB_RESTORE:
        return proceed_with_restore(job, board, mailbox);
    case JOB_REWIND:
        return proceed_with_rewind(job, board, mailbox);
    default:
        return JOB_ENDED;
    }
}
