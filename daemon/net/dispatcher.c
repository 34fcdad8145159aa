#include "dispatcher.h"

#include <time.h>

#include "task_queue.h"
#include "threads.h"

enum {
    NS_PER_MS = 1000000,
};

const double histogram_bounds[HISTOGRAM_BOUNDS] = {0.001, 0.002, 0.005, 0.01, 0.02, 0.1, 1};

static void histogram_add(struct histogram *histogram, uint64_t ns)
{
    unsigned index = 0;
    while (index < HISTOGRAM_BOUNDS && (double)ns / 1e9 > histogram_bounds[index])
        index++;
    histogram->counts[index]++;
    histogram->sum_ns += ns;
}

static void run_task(void *task)
{
    task_run(task);
}

static void on_task_done(void *owner, void *task)
{
    struct dispatcher *dispatcher = owner;
    dispatcher->tasks_out--;
    service_task_done(task, uv_hrtime());
}

static void start_tasks(struct dispatcher *dispatcher)
{
    for (; dispatcher->tasks_out < THREADS_FOR_TASKS; dispatcher->tasks_out++) {
        struct task *task = service_take_task(dispatcher->service);
        if (!task)
            return;
        threads_run(dispatcher->prepare.loop, run_task, on_task_done, dispatcher, task);
    }
}

/* These two only keep the poll from blocking. The prepare handle does the work. */
static void on_idle(uv_idle_t *idle)
{
    (void)idle;
}

static void on_timer(uv_timer_t *timer)
{
    (void)timer;
}

/* It runs once between two polls, after the callbacks of sockets, timers and workers. */
static HOT void dispatch(uv_prepare_t *prepare)
{
    struct dispatcher *dispatcher = prepare->data;
    uint64_t began = uv_hrtime();
    bool moved = connection_table_advance(&dispatcher->connections);
    uint64_t now = moved ? uv_hrtime() : began;
    bool is_busy = service_work(dispatcher->service, now) <= now;
    moved |= connection_table_advance(&dispatcher->connections);
    uint64_t commit_due = storage_advance(&dispatcher->storage, now);
    start_tasks(dispatcher);
    course_runner_advance(&dispatcher->course_runner);
    if (moved || is_busy)
        histogram_add(&dispatcher->slices, uv_hrtime() - began);

    /* Each of those steps may have left another more to do. */
    uint64_t due = service_work_due(dispatcher->service, now);
    due = MIN(due, commit_due);
    if (due <= now || dispatcher->connections.woken_count) {
        uv_idle_start(&dispatcher->idle, on_idle);
        return;
    }
    uv_idle_stop(&dispatcher->idle);
    if (due == TIME_NEVER)
        uv_timer_stop(&dispatcher->timer);
    else
        uv_timer_start(&dispatcher->timer, on_timer, (due - now - 1) / NS_PER_MS + 1, 0);
}

void dispatcher_init(struct dispatcher *dispatcher, uv_loop_t *loop, struct service *service,
                     size_t capacity)
{
    *dispatcher = (struct dispatcher){.service = service, .start_time = (uint64_t)time(NULL)};
    connection_table_init(&dispatcher->connections, loop, service, capacity);
    service_use_tasks(service);
    course_runner_init(&dispatcher->course_runner, loop, service);
    uv_prepare_init(loop, &dispatcher->prepare);
    uv_idle_init(loop, &dispatcher->idle);
    uv_timer_init(loop, &dispatcher->timer);
    dispatcher->prepare.data = dispatcher;
    uv_prepare_start(&dispatcher->prepare, dispatch);
}

void dispatcher_finish(struct dispatcher *dispatcher)
{
    connection_table_finish(&dispatcher->connections);
    course_runner_stop(&dispatcher->course_runner);
    uv_close((uv_handle_t *)&dispatcher->prepare, NULL);
    uv_close((uv_handle_t *)&dispatcher->idle, NULL);
    uv_close((uv_handle_t *)&dispatcher->timer, NULL);
}
