#include "testbed.h"

#include <stdlib.h>
#include <string.h>

#include "measure.h"

static void destroy_seat(const struct testbed *testbed, struct seat *seat)
{
    for (size_t i = 0; i < seat->viewer_count; i++) {
        testbed->kind->close_viewer(seat->viewers[i]->connection);
        free(seat->viewers[i]);
    }
    testbed->kind->close_writer(seat->writer);
    free(seat);
}

void testbed_destroy(struct testbed *testbed)
{
    testbed->kind->stop_servers(testbed);
    for (size_t i = 0; i < testbed->seat_count; i++)
        destroy_seat(testbed, testbed->seats[i]);
    free(testbed);
}

struct seat *testbed_add_seat(struct testbed *testbed)
{
    require(testbed->seat_count < TESTBED_SEATS_MAX, "too many screens");
    struct seat *seat = must_alloc(sizeof *seat);
    seat->number = testbed->seat_count;
    seat->writer = testbed->kind->open_writer(testbed, seat);
    return testbed->seats[testbed->seat_count++] = seat;
}

static double await_picture(const struct testbed *testbed, const struct seat *seat,
                            struct viewer *viewer)
{
    double came = testbed->kind->read_update(viewer);
    require(memcmp(&viewer->screen, &seat->screen, sizeof seat->screen) == 0,
            "a viewer's picture is not what was written");
    return came;
}

void testbed_add_viewer(struct testbed *testbed, struct seat *seat)
{
    require(seat->viewer_count < TESTBED_VIEWERS_MAX, "too many viewers");
    struct viewer *viewer = must_alloc(sizeof *viewer);
    viewer->connection = testbed->kind->open_viewer(testbed, seat);
    seat->viewers[seat->viewer_count++] = viewer;
    await_picture(testbed, seat, viewer);
}

double testbed_write(struct testbed *testbed, struct seat *seat, size_t cell, const uint8_t *text,
                     size_t size)
{
    memcpy(seat->text + cell, text, size);
    struct change change = {cell, size, screen_write(&seat->screen, cell, text, size)};
    double began = seconds_on(CLOCK_MONOTONIC), ended = began;
    testbed->kind->write(testbed, seat, change);
    for (size_t i = 0; i < seat->viewer_count; i++)
        ended = await_picture(testbed, seat, seat->viewers[i]);
    testbed->kind->confirm(seat->writer);
    return ended - began;
}

/* The caller frees them. A 0 follows the last. */
static pid_t *processes_of(const struct testbed *testbed)
{
    struct buffer list = {0};
    testbed->kind->list_processes(testbed, &list);
    buffer_put(&list, &(pid_t){0}, sizeof(pid_t));
    return (pid_t *)list.data;
}

double testbed_cpu_seconds(const struct testbed *testbed)
{
    double sum = 0;
    pid_t *processes = processes_of(testbed);
    for (const pid_t *process = processes; *process; process++)
        sum += process_cpu_seconds(*process);
    free(processes);
    return sum;
}

struct footprint testbed_footprint(const struct testbed *testbed)
{
    struct footprint sum = {0};
    pid_t *processes = processes_of(testbed);
    for (const pid_t *process = processes; *process; process++) {
        struct footprint one = process_footprint(*process);
        sum.resident += one.resident;
        sum.proportional += one.proportional;
    }
    free(processes);
    return sum;
}
