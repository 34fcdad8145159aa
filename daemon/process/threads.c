#include "threads.h"

#include <stdio.h>
#include <stdlib.h>

struct work {
    uv_work_t request;
    void (*run)(void *item);
    void (*done)(void *owner, void *item);
    void *owner, *item;
};

static void on_worker(uv_work_t *request)
{
    struct work *work = request->data;
    work->run(work->item);
}

static void on_done(uv_work_t *request, int status)
{
    (void)status;
    struct work *work = request->data;
    work->done(work->owner, work->item);
    free(work);
}

sigset_t threads_block_signals(void)
{
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    sigaddset(&blocked, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    return before;
}

void threads_run(uv_loop_t *loop, void (*run)(void *item), void (*done)(void *owner, void *item),
                 void *owner, void *item)
{
    static bool started;
    struct work *work = must_alloc(sizeof *work);
    *work = (struct work){{.data = work}, run, done, owner, item};
    if (started) {
        uv_queue_work(loop, &work->request, on_worker, on_done);
        return;
    }
    started = true;

    /* libuv starts all its threads at its first work, and they inherit the signal mask. Without
     * that, a second Ctrl-C, which the loop's thread blocks as it ends, would be fatal through one
     * of them. */
    char count[8];
    snprintf(count, sizeof count, "%d",
             THREADS_FOR_TASKS + THREADS_FOR_GRADING + THREADS_FOR_STORAGE);
    setenv("UV_THREADPOOL_SIZE", count, 1);
    sigset_t before = threads_block_signals();
    uv_queue_work(loop, &work->request, on_worker, on_done);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
