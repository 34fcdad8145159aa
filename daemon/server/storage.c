#include "storage.h"

#include <signal.h>

#include "log.h"
#include "workers.h"

bool storage_init(struct storage *storage, uv_loop_t *loop, struct service *service,
                  const char *folder, struct fault *fault)
{
    signal(SIGXFSZ, SIG_IGN); /* a limit on file sizes is a full disk like any other */
    *storage = (struct storage){.service = service, .loop = loop};
    storage->database = database_open(folder, service, fault);
    return storage->database;
}

/* A disk that stays full is logged once. */
static void report(struct storage *storage, const struct errand *errand)
{
    if (errand->kind == ERRAND_LOAD) {
        if (errand->fault.code)
            log_client_event("load-failed", "board %s: %s", errand->name, errand->fault.message);
        return;
    }
    bool failed = errand->fault.code != FAULT_NONE;
    if (failed && !storage->failing)
        log_event("storage-failed", "board %s: %s", errand->name, errand->fault.message);
    else if (!failed && storage->failing)
        log_event("storage-resumed", "board %s is stored", errand->name);
    if (!failed && errand->damage.code)
        log_event("set-aside", "board %s: %s", errand->name, errand->damage.message);
    storage->failing = failed;
    storage->failures += failed;
    storage->set_aside += !failed && errand->damage.code;
}

static void end_batch(struct storage *storage)
{
    bool committed = false;
    for (const struct errand *errand = storage->batch; errand; errand = errand->next) {
        report(storage, errand);
        committed |= errand->kind != ERRAND_LOAD && !errand->fault.code;
    }
    storage->commits += committed;
    service_errands_done(storage->batch);
    storage->batch = NULL;
}

static void on_worker(uv_work_t *work)
{
    struct storage *storage = work->data;
    database_run(storage->database, storage->batch);
}

static void on_batch_done(uv_work_t *work, int status)
{
    (void)status;
    end_batch(work->data);
}

void storage_advance(struct storage *storage)
{
    if (!storage->database || storage->batch)
        return;
    storage->batch = service_take_errands(storage->service);
    storage->work.data = storage;
    if (storage->batch)
        workers_queue(storage->loop, &storage->work, on_worker, on_batch_done);
}

void storage_finish(struct storage *storage)
{
    if (!storage->database)
        return;
    while ((storage->batch = service_take_errands(storage->service))) {
        database_run(storage->database, storage->batch);
        end_batch(storage);
    }
    database_close(storage->database);
    storage->database = NULL;
}
