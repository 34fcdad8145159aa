/* An hour of a picture that nobody writes to, and the drawing of its last frame. */
#include "drive.h"
#include "measure.h"

enum {
    SAMPLES = 9,
    HOUR = 3600,
};

static double time_an_hour(struct machine *machine)
{
    const struct board *board = machine_board(machine);
    uint64_t dots = (uint64_t)board_clock_hz(board) * HOUR, frames = board_frames(board);
    double start = cpu_seconds();
    drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_DOTS, .n = dots});
    const struct frame *frame = machine_frame(machine);
    double seconds = cpu_seconds() - start;
    if (!frame || board_frames(board) - frames < 25 * HOUR)
        give_up("the hour did not bring an hour's frames");
    return seconds;
}

void measure_still_hour(const char *script)
{
    double samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        struct machine *machine = drive_create(script);
        samples[i] = time_an_hour(machine);
        machine_destroy(machine);
    }
    report((struct figure){.measured = median(samples, SAMPLES), .bound = AT_MOST, .target = 1});
}
