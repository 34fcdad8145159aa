#include "lab.h"

#include <stdlib.h>
#include <string.h>

#include "measure.h"

static void destroy_seat(const struct lab *lab, struct seat *seat)
{
    for (size_t i = 0; i < seat->viewer_count; i++) {
        lab->kind->close_viewer(seat->viewers[i]->connection);
        free(seat->viewers[i]);
    }
    lab->kind->close_writer(seat->writer);
    free(seat);
}

void lab_destroy(struct lab *lab)
{
    lab->kind->stop_servers(lab);
    for (size_t i = 0; i < lab->seat_count; i++)
        destroy_seat(lab, lab->seats[i]);
    free(lab);
}

struct seat *lab_add_seat(struct lab *lab)
{
    require(lab->seat_count < LAB_SEATS_MAX, "too many screens");
    struct seat *seat = must_alloc(sizeof *seat);
    seat->number = lab->seat_count;
    seat->writer = lab->kind->open_writer(lab, seat);
    return lab->seats[lab->seat_count++] = seat;
}

static double await_picture(const struct lab *lab, const struct seat *seat, struct viewer *viewer)
{
    double came = lab->kind->take_update(viewer);
    require(memcmp(&viewer->screen, &seat->screen, sizeof seat->screen) == 0,
            "a viewer's picture is not what was written");
    return came;
}

void lab_add_viewer(struct lab *lab, struct seat *seat)
{
    require(seat->viewer_count < LAB_VIEWERS_MAX, "too many viewers");
    struct viewer *viewer = must_alloc(sizeof *viewer);
    viewer->connection = lab->kind->open_viewer(lab, seat);
    seat->viewers[seat->viewer_count++] = viewer;
    await_picture(lab, seat, viewer);
}

double lab_write(struct lab *lab, struct seat *seat, size_t cell, const uint8_t *text, size_t size)
{
    memcpy(seat->text + cell, text, size);
    struct change change = {cell, size, screen_write(&seat->screen, cell, text, size)};
    double began = seconds_on(CLOCK_MONOTONIC), ended = began;
    lab->kind->write(lab, seat, change);
    for (size_t i = 0; i < seat->viewer_count; i++)
        ended = await_picture(lab, seat, seat->viewers[i]);
    lab->kind->confirm(seat->writer);
    return ended - began;
}

/* The caller frees them. A 0 follows the last. */
static pid_t *processes_of(const struct lab *lab)
{
    struct buffer list = {0};
    lab->kind->list_processes(lab, &list);
    buffer_put(&list, &(pid_t){0}, sizeof(pid_t));
    return (pid_t *)list.data;
}

double lab_cpu_seconds(const struct lab *lab)
{
    double sum = 0;
    pid_t *processes = processes_of(lab);
    for (const pid_t *process = processes; *process; process++)
        sum += process_cpu_seconds(*process);
    free(processes);
    return sum;
}

struct footprint lab_footprint(const struct lab *lab)
{
    struct footprint sum = {0};
    pid_t *processes = processes_of(lab);
    for (const pid_t *process = processes; *process; process++) {
        struct footprint one = process_footprint(*process);
        sum.resident += one.resident;
        sum.proportional += one.proportional;
    }
    free(processes);
    return sum;
}
