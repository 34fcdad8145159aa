#include "graded_board.h"

enum {
    SLICE = 40000, /* units between two looks at `cancelled`. It is fixed, as costs depend on it */
    GRACE_FRAMES = 8, /* that a stalled wait of the script's gives the submission */
};

bool graded_board_is_cancelled(const struct graded_board *board)
{
    return board->cancelled && atomic_load(board->cancelled);
}

static bool can_work(const struct graded_board *board)
{
    return board->work > 0 && !graded_board_is_cancelled(board);
}

bool graded_board_has_work(const struct graded_board *board, struct fault *fault)
{
    return can_work(board) ||
           fail(fault, FAULT_LIMIT,
                "stopped, because it runs for too long: it has used up the work that a grading "
                "may take");
}

/* ---- Waits ---- */

static void begin_wait(struct graded_board *board, struct wait *wait)
{
    run_condition_begin(&wait->condition, board->machine, &wait->run);
}

static enum run_state check_wait(struct graded_board *board, struct wait *wait)
{
    board->work--;
    run_condition_follow(&wait->condition, board->machine);
    return run_condition_check(&wait->condition, board->machine);
}

static uint64_t remaining(uint64_t goal, uint64_t reached)
{
    return goal > reached ? goal - reached : 0;
}

/* Leaves the RUN with only what is still to pass, so that it can be begun again. */
static void shorten_wait(const struct graded_board *board, struct wait *wait)
{
    const struct board *now = machine_board(board->machine);
    const struct run_condition *condition = &wait->condition;
    struct op *run = &wait->run;
    uint64_t dots = remaining(condition->limit, now->counters.time);
    if (run->until == UNTIL_DOTS)
        run->n = remaining(condition->goal, now->counters.time);
    else if (run->until == UNTIL_FRAMES)
        run->n = remaining(condition->goal, board_frames(now));
    else if (run->until == UNTIL_INSTRUCTIONS)
        run->n = MIN(run->n, remaining(condition->goal, now->cpu.instructions));
    else if (run->until == UNTIL_MS && condition->hz && dots < UINT64_MAX / 1000)
        run->n = dots * 1000 / condition->hz;
}

/* POWER starts the time and the counts again, and the other side's wait goes on from there. */
static void apply(struct graded_board *board, const struct op *op)
{
    struct wait *other = board->player.state == PLAYER_WAITING ? &board->player.wait : board->wait;
    bool restarts = op->code == OP_POWER && other;
    if (restarts)
        shorten_wait(board, other);
    board->work -= machine_apply(board->machine, op, NULL);
    if (restarts) {
        begin_wait(board, other);
        board->deadline = 0;
    }
}

/* Lets time pass for a slice at most, or until the player's wait or the other, if any, ends. */
static void run_slice(struct graded_board *board, uint64_t time, struct run_condition *other)
{
    struct run_condition *conditions = other, *players = &board->player.wait.condition;
    if (other)
        other->next = NULL;
    if (board->player.state == PLAYER_WAITING) {
        players->next = other;
        conditions = players;
    }
    long slice = MIN(board->work, SLICE), left = slice;
    machine_run(board->machine, time, conditions, &left);
    board->work -= slice - left;
}

/* ---- The submission ---- */

static void end_players_wait(struct graded_board *board)
{
    struct player *player = &board->player;
    enum run_state state = check_wait(board, &player->wait);
    if (state == RUN_STALLED)
        run_condition_explain(&player->wait.condition, board->machine, &player->stall);
    if (state != RUN_WAITING)
        player->state = state == RUN_MET ? PLAYER_READY : PLAYER_STALLED;
}

/* Carries out all of the submission that is due at this dot. Says whether there was anything. */
static bool advance_player(struct graded_board *board)
{
    struct player *player = &board->player;
    enum player_state state = player->state;
    uint32_t begun = player->begun;
    if (state == PLAYER_WAITING)
        end_players_wait(board);
    while (player->state == PLAYER_READY && can_work(board)) {
        struct op op;
        if (!player->ops.left || !op_decode(&player->ops, &op, &player->stall)) {
            player->state = PLAYER_ENDED;
            break;
        }
        player->begun++;
        if (op.code == OP_POWER && board->has_input)
            player->wiped_at = player->begun;
        if (op.code != OP_RUN) {
            apply(board, &op);
            continue;
        }
        player->wait.run = op;
        player->state = PLAYER_WAITING;
        begin_wait(board, &player->wait);
        end_players_wait(board);
    }
    return player->state != state || player->begun != begun;
}

static bool is_endless_wait_for_key(const struct op *run)
{
    return run->until == UNTIL_KEY && run->n < run_within(0, 1);
}

/* Whether it will get further if only time passes. */
static bool player_goes_on(const struct player *player)
{
    return player->state == PLAYER_READY ||
           (player->state == PLAYER_WAITING && !is_endless_wait_for_key(&player->wait.run));
}

void graded_board_play(struct graded_board *board)
{
    board->player.state = PLAYER_READY;
    advance_player(board);
}

/* How many bytes of a recording follow its last write, or SIZE_MAX if it has none. */
static size_t bytes_after_last_write(struct reader ops)
{
    size_t left = SIZE_MAX;
    struct fault fault;
    for (struct op op; ops.left && op_decode(&ops, &op, &fault);)
        left = op.code == OP_RUN || op.code == OP_IN ? left : ops.left;
    return left;
}

bool graded_board_play_to_end(struct graded_board *board, bool trim, struct fault *fault)
{
    struct player *player = &board->player;
    size_t idle_bytes = trim ? bytes_after_last_write(player->ops) : SIZE_MAX;
    struct wait frame = {.run = {.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1}};
    bool is_in_last_frame = false;
    if (player->state == PLAYER_UNSTARTED)
        player->state = PLAYER_READY;
    for (advance_player(board); player_goes_on(player); advance_player(board)) {
        /* A CPU goes on writing, though the recording does not show it. */
        if (!is_in_last_frame && idle_bytes != SIZE_MAX && player->ops.left <= idle_bytes &&
            !board_has_cpu(machine_board(board->machine))) {
            is_in_last_frame = true;
            begin_wait(board, &frame);
        }
        enum run_state state = is_in_last_frame ? check_wait(board, &frame) : RUN_STALLED;
        if (state == RUN_MET)
            player->state = PLAYER_ENDED;
        else if (graded_board_has_work(board, fault))
            run_slice(board, BOARD_TIME_MAX, state == RUN_WAITING ? &frame.condition : NULL);
        else
            return false;
    }
    return true;
}

/* ---- The grading script ---- */

/* A wait that cannot end as the board stands may yet be ended by the submission's next statements.
 * With no signal there is nothing else to look at. With one, later parts should not be kept long.
 * Returns the time until which to wait for them, which may be past. */
static uint64_t deadline_of_stall(struct graded_board *board)
{
    const struct board *now = machine_board(board->machine);
    const struct run_condition *condition = &board->wait->condition;
    bool is_timed_out =
        condition->kind >= UNTIL_HALT && condition->hz && now->counters.time >= condition->limit;
    if (is_timed_out || !player_goes_on(&board->player) || !board->player.ops.left)
        return 0;
    if (now->format.signal != SIGNAL_GOOD)
        return BOARD_TIME_MAX;
    if (!board->deadline)
        board->deadline =
            now->counters.time + (uint64_t)GRACE_FRAMES * format_frame_dots(&now->format);
    return MIN(board->deadline, BOARD_TIME_MAX);
}

/* The wait is checked before the submission acts, which may acknowledge the very interrupt. */
static bool finish_wait(struct graded_board *board, struct wait *wait, struct fault *fault)
{
    for (;;) {
        enum run_state state = check_wait(board, wait);
        uint64_t limit = state == RUN_STALLED ? deadline_of_stall(board) : BOARD_TIME_MAX;
        if (state == RUN_MET)
            return true;
        if (state == RUN_STALLED && machine_board(board->machine)->counters.time >= limit) {
            run_condition_explain(&wait->condition, board->machine, fault);
            return false;
        }
        if (!graded_board_has_work(board, fault))
            return false;
        if (!advance_player(board)) {
            run_slice(board, limit, state == RUN_WAITING ? &wait->condition : NULL);
        } else if (state == RUN_STALLED) {
            shorten_wait(board, wait);
            begin_wait(board, wait);
        }
    }
}

bool graded_board_perform(struct graded_board *board, const struct op *op, struct fault *fault)
{
    struct wait wait = {.run = *op};
    bool good = graded_board_has_work(board, fault);
    if (good && op->code == OP_RUN) {
        if (is_endless_wait_for_key(op))
            wait.run.n = run_within(0, RUN_WITHIN_DEFAULT_MS);
        board->wait = &wait;
        board->deadline = 0;
        begin_wait(board, &wait);
        good = finish_wait(board, &wait, fault);
        board->wait = NULL;
    } else if (good) {
        apply(board, op);
        board->has_input = op->code != OP_POWER;
    }
    advance_player(board);
    return good;
}
