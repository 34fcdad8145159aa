/* The resources `findings` and `pixel`, each against the drawing of one frame. */
#include <stdio.h>
#include <stdlib.h>

#include "drive.h"
#include "findings.h"
#include "measure.h"
#include "views.h"

enum {
    SAMPLES = 51
};

static json_t *view_findings(struct machine *machine)
{
    long budget = 0;
    return findings_describe(machine, &budget);
}

/* The last pixel, which is the furthest into the frame. */
static json_t *view_pixel(struct machine *machine)
{
    const struct board *board = machine_board(machine);
    char query[32];
    int size = snprintf(query, sizeof query, "?x=%d&y=%d", board->format.width - 1,
                        board->format.height - 1 - board->format.interlaced);
    struct fault fault;
    return pixel_describe(machine, reader_of(query, (size_t)size), &fault);
}

static void measure_view(const char *script, json_t *(*view)(struct machine *))
{
    double views[SAMPLES], frames[SAMPLES];
    struct machine *machine = drive_create(script);
    for (size_t i = 0; i < SAMPLES; i++) {
        double start = cpu_seconds();
        json_t *json = view(machine);
        if (!json)
            give_up("the resource was refused");
        free(json_dumps(json, 0));
        json_decref(json);
        double middle = cpu_seconds();
        uint8_t blinkers;
        frame_release(frame_log_draw(machine_last_frame_log(machine), BOARD_TIME_MAX, &blinkers));
        views[i] = middle - start;
        frames[i] = cpu_seconds() - middle;
    }
    machine_destroy(machine);
    report((struct figure){NULL, SECONDS, median(views, SAMPLES), "a frame",
                           median(frames, SAMPLES), AT_MOST, 5});
}

void measure_findings(const char *script)
{
    measure_view(script, view_findings);
}

void measure_pixel(const char *script)
{
    measure_view(script, view_pixel);
}
