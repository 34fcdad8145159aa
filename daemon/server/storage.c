#include "storage.h"

#include <signal.h>
#include <stddef.h>

#include "log.h"
#include "workers.h"

enum {
    SMALL_SAVE_MAX = 64 << 10 /* bytes to compress: about a millisecond */
};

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
    service_errands_done(storage->service, storage->batch, uv_hrtime());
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

static void append(struct errand **list, struct errand *errand)
{
    while (*list)
        list = &(*list)->next;
    errand->next = NULL;
    *list = errand;
}

static void on_packer(uv_work_t *work)
{
    database_pack(work->data);
}

static void on_packed(uv_work_t *work, int status)
{
    (void)status;
    struct storage *storage = (struct storage *)((char *)work - offsetof(struct storage, packing));
    struct errand *errand = storage->large;
    storage->large = errand->next;
    storage->is_packing = false;
    append(&storage->ready, errand);
}

static void gather_batch(struct storage *storage)
{
    storage->batch = storage->ready;
    storage->ready = NULL;
    for (struct errand *errand = service_take_errands(storage->service), *next; errand;
         errand = next) {
        next = errand->next;
        if (database_unpacked_size(errand) > SMALL_SAVE_MAX) {
            append(&storage->large, errand);
        } else {
            errand->next = storage->batch;
            storage->batch = errand;
        }
    }
}

static uint64_t batch_due(const struct storage *storage)
{
    if (!storage->database || storage->batch)
        return SERVICE_NEVER;
    return storage->ready ? 0 : service_errands_due(storage->service);
}

uint64_t storage_advance(struct storage *storage, uint64_t now)
{
    uint64_t due = batch_due(storage);
    if (due <= now) {
        due = SERVICE_NEVER;
        gather_batch(storage);
        storage->work.data = storage;
        if (storage->batch)
            workers_queue(storage->loop, &storage->work, on_worker, on_batch_done);
    }
    if (storage->large && !storage->is_packing) {
        storage->is_packing = true;
        storage->packing.data = storage->large;
        workers_queue(storage->loop, &storage->packing, on_packer, on_packed);
    }
    return due;
}

void storage_finish(struct storage *storage)
{
    if (!storage->database)
        return;
    for (gather_batch(storage); storage->batch || storage->large; gather_batch(storage)) {
        if (!storage->batch) {
            storage->batch = storage->large;
            storage->large = NULL;
        }
        database_run(storage->database, storage->batch);
        end_batch(storage);
    }
    database_close(storage->database);
    storage->database = NULL;
}
