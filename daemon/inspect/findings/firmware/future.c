#include "future.h"

#include "cpu_run.h"
#include "machine_costs.h"
#include "probe.h"

/* A program gets this long to finish what it is in the middle of. */
#define CALM_SECONDS 0.02

enum {
    CALM_BUDGET = 4000,
    COST_STRIDE = 4, /* with the row that DMA fetches in it */
};

void future_begin(struct future *future, const struct board *board, struct ram *ram)
{
    *future = (struct future){.board = *board, .ram = ram_copy(ram)};
    future->board.counters.time = 0; /* so that there is time left, however old the board */
}

void future_finish(struct future *future)
{
    ram_release(future->ram);
}

static void run_video(void *context, uint64_t time)
{
    struct cpu_run *run = context;
    struct board *board = run->board;
    if (board->format.master == MASTER_SYNC && uses_text(board) &&
        format_is_running(&board->format))
        *run->budget -= (long)(time - board->counters.time) / CELL_DOTS_PER_UNIT;
    for (; board->counters.time < time; *run->budget -= COST_STRIDE)
        board_stride(board, *run->ram, time - board->counters.time, NULL);
}

static bool is_calm(const struct board *board)
{
    return !board->cpu_notes.handler.is_running && board->cpu.answering == I8085_NO_INTERRUPT &&
           !board->crtc.parameters_owed && !board->dac.pointer && !board->dmac.high_byte &&
           board->format.signal == SIGNAL_GOOD;
}

static void run_until(struct future *future, double seconds, long budget, bool calm)
{
    struct board *board = &future->board;
    long left = budget;
    struct cpu_run run = {
        .board = board, .ram = &future->ram, .budget = &left, .run_video = run_video};
    run.context = &run;
    cpu_run_begin(&run);
    seconds += future->seconds;
    while (future->seconds < seconds && left > 0 && cpu_can_act(board) &&
           !(calm && is_calm(board))) {
        double dot_hz = board_clock_hz(board), cpu_hz = cpu_clock_hz(board);
        uint64_t began = board->counters.time;
        cpu_run_stretch(&run, began + 1 + (uint64_t)((seconds - future->seconds) * dot_hz));
        double passed = (double)(board->counters.time - began) / dot_hz;
        future->seconds += passed;
        future->states += passed * cpu_hz;
    }
    future->cost += budget - left;
}

void future_run(struct future *future, double seconds, long budget)
{
    future->seconds = future->states = 0;
    run_until(future, seconds, budget, false);
    run_until(future, CALM_SECONDS, CALM_BUDGET, true);
}
