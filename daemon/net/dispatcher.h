/* Drives the daemon from the event loop. Between one poll and the next, the dispatcher advances the
 * connections that were woken, gives the service a slice of time, and hands out the service's work
 * for storage and for the worker threads. When nothing is due, it lets the poll block. */
#pragma once

#include "connection.h"
#include "course_runner.h"
#include "storage.h"

enum {
    HISTOGRAM_BOUNDS = 7,
};

/* The longest duration of each bucket, in seconds. One more bucket has all that are longer. */
extern const double histogram_bounds[HISTOGRAM_BOUNDS];

struct histogram {
    uint64_t counts[HISTOGRAM_BOUNDS + 1], sum_ns;
};

struct dispatcher {
    struct service *service;
    struct connection_table connections;
    struct storage storage; /* it stores nothing until storage_init() */
    unsigned tasks_out;     /* of the service's, on worker threads */
    struct course_runner course_runner;
    uint64_t start_time;     /* in Unix time */
    struct histogram slices; /* how long each round of work took */
    uv_prepare_t prepare;
    uv_idle_t idle;
    uv_timer_t timer;
};

/* It works whenever the loop runs, with room for `capacity` connections. */
void dispatcher_init(struct dispatcher *dispatcher, uv_loop_t *loop, struct service *service,
                     size_t capacity);
/* Closes every connection. Run the loop afterwards, to let the handles close, and then finish the
 * storage and the course. */
void dispatcher_finish(struct dispatcher *dispatcher);
