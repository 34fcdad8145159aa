/* The counters. No real board has them, but they are saved and skipped like any device. */
#include "glue.h"

void board_count_misuse(struct board *board, enum misuse misuse, uint64_t time)
{
    board->counters.count[COUNT_MISUSE + misuse]++;
    board->counters.misuse_time[misuse] = time;
}

void board_note_bus_misuse(struct board *board, const struct bus_cycle *cycle, enum misuse misuse,
                           uint8_t detail)
{
    board->misuse_notes.detail[misuse] = detail;
    board->cpu_notes.misused[misuse] = culprit_of(board, cycle);
}

void board_count_bus_misuse(struct board *board, const struct bus_cycle *cycle, enum misuse misuse,
                            uint8_t detail)
{
    board_count_misuse(board, misuse, board->counters.time);
    board_note_bus_misuse(board, cycle, misuse, detail);
}

void board_count_poll(struct board *board, const struct bus_cycle *cycle)
{
    struct misuse_notes *notes = &board->misuse_notes;
    if (notes->poll_time != board->counters.time)
        notes->polls = 0;
    notes->poll_time = board->counters.time;
    if (notes->polls < BOARD_POLLS_MAX && ++notes->polls == BOARD_POLLS_MAX)
        board_count_bus_misuse(board, cycle, MISUSE_BUSY_POLL, cycle->port);
}

/* ---- The descriptor ---- */

// clang-format off
static const struct saved_field fields[] = {
    SAVED_ONE(100, counters.time, 0, BOARD_TIME_MAX),
    SAVED_GROWING(101, counters.count, 19, BOARD_TIME_MAX),
    SAVED_GROWING(102, counters.misuse_time, 13, BOARD_TIME_MAX),
    SAVED_GROWING(1000, misuse_notes.detail, 13, 0xFF),
    SAVED_ONE(1001, misuse_notes.reset_missed, 0, 4),
    SAVED_ONE(1002, misuse_notes.polls, 0, BOARD_POLLS_MAX),
    SAVED_ONE(1003, misuse_notes.poll_time, 0, BOARD_TIME_MAX),
};
// clang-format on

static const char *contradiction(const struct board *board)
{
    return board_frames(board) > board->counters.time ? "the frames and the time" : NULL;
}

static const struct board_member free_running[] = {BOARD_MEMBER(counters)};

static void skip_periods(struct board *board, const struct counters *period, uint64_t periods)
{
    board->counters.time += periods * period->time;
    for (size_t i = 0; i < COUNTS; i++)
        board->counters.count[i] += periods * period->count[i];
    for (size_t i = 0; i < MISUSES; i++)
        if (period->count[COUNT_MISUSE + i])
            board->counters.misuse_time[i] += periods * period->time;
}

const struct device counters_device = {
    .fields = ALL_OF(fields),
    .contradiction = contradiction,
    .free_running = ALL_OF(free_running),
    .skip_periods = skip_periods,
};
