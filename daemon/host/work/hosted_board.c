#include "hosted_board.h"

#include "footprint.h"

static void count_change(struct hosted_board *board)
{
    board->changes += board->is_stored;
    board->has_progress = false;
}

static void begin_generation(struct hosted_board *board)
{
    hosted_board_keep_replay(board, NULL);
    board->generation++;
    board->pace.anchored = false;
    count_change(board);
}

void hosted_board_swap(struct hosted_board *board, struct machine *machine)
{
    hosted_board_keep_replay(board, NULL);
    machine_destroy(board->machine);
    board->machine = machine;
    if (machine) /* so that it keeps the inputs of its very first turn */
        history_tend(machine, HISTORY_BYTES_MAX);
    board->is_armed = board->has_progress = false;
}

void hosted_board_replace(struct hosted_board *board, struct machine *machine)
{
    hosted_board_swap(board, machine);
    begin_generation(board);
}

void hosted_board_apply(struct hosted_board *board, const struct op *op, struct buffer *read)
{
    if (op->code == OP_POWER)
        begin_generation(board);
    else if (op->code != OP_LOAD)
        count_change(board);
    if (op->code == OP_POWER || op->code == OP_SOURCE)
        board->is_armed = false;
    board->budget -= machine_apply(board->machine, op, read);
}

void hosted_board_set_clock(struct hosted_board *board, enum clock_mode clock)
{
    if (board->clock != CLOCK_HELD)
        board->clock_before_hold = board->clock;
    board->clock = clock;
    board->is_armed = false;
    board->pace.anchored = false;
    count_change(board);
}

void hosted_board_run(struct hosted_board *board, uint64_t time, struct run_condition *conditions)
{
    board->has_progress |= machine_cpu_is_running(board->machine);
    machine_run(board->machine, time, conditions, &board->budget);
}

void hosted_board_end_run(struct hosted_board *board)
{
    count_change(board);
}

void hosted_board_keep_progress(struct hosted_board *board)
{
    if (board->has_progress)
        count_change(board);
}

bool hosted_board_exists(const struct hosted_board *board, struct fault *fault)
{
    return board->machine ||
           fail(fault, FAULT_NOT_FOUND, "there is no board \"%s\": send it a script to make it",
                board->name);
}

const struct board *hosted_board_now(const struct hosted_board *board)
{
    return machine_board(board->machine);
}

bool hosted_board_has_signal(const struct hosted_board *board, struct fault *fault)
{
    const struct format *format = &hosted_board_now(board)->format;
    return format->signal == SIGNAL_GOOD ||
           fail(fault, FAULT_NOT_FOUND, "there is no signal: %s", format_signal_advice(format));
}

struct summary hosted_board_summary(const struct hosted_board *board)
{
    const struct format *format = &hosted_board_now(board)->format;
    return (struct summary){board->clock, format->signal == SIGNAL_GOOD, format->width,
                            format->height};
}

bool hosted_board_follows_wall(const struct hosted_board *board)
{
    return board->clock == CLOCK_LIVE || board->clock == CLOCK_PACED;
}

bool hosted_board_cpu_is_running(const struct hosted_board *board)
{
    return board->machine && machine_cpu_is_running(board->machine);
}

uint64_t hosted_board_frames(const struct hosted_board *board)
{
    return board->machine ? board_frames(hosted_board_now(board)) : 0;
}

long hosted_board_frame_pixels(const struct hosted_board *board)
{
    return board->machine ? machine_frame_pixels(board->machine) : 0;
}

void hosted_board_forget_picture(struct hosted_board *board)
{
    if (board->machine)
        machine_forget_picture(board->machine);
    stream_forget(&board->ideal);
}

/* ---- The past ---- */

struct replay *hosted_board_take_replay(struct hosted_board *board)
{
    struct replay *replay = board->replay ? board->replay : replay_create();
    board->replay = NULL;
    return replay;
}

void hosted_board_keep_replay(struct hosted_board *board, struct replay *replay)
{
    replay_destroy(board->replay);
    board->replay = replay;
}

bool hosted_board_check_generation(const struct hosted_board *board, uint64_t generation,
                                   struct fault *fault)
{
    return (board->machine && generation == board->generation) ||
           fail(fault, FAULT_INTERRUPTED,
                "the past is gone: another client powered on, restored, rewound or deleted the "
                "board");
}

/* A history gives way long before a write would be refused. */
HOT void tend_history(struct machine *machine, const struct memory *memory,
                      const struct account *account)
{
    size_t share = account ? account->share : memory->budget;
    bool has_room = memory_fits(memory, (struct memory_need){account, MEMORY_TO_WRITE, share / 8});
    history_tend(machine,
                 has_room ? MIN(HISTORY_BYTES_MAX, share / 4) : history_bytes(machine) / 2);
}
