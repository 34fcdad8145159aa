#include "storage.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "board_rows.h"
#include "log.h"
#include "record_rows.h"
#include "threads.h"
#include "timeouts.h"

enum {
    SMALL_SAVE_MAX = 64 << 10,       /* bytes to compress: about a millisecond */
    RECORD_BYTES_IN_BATCH = 1 << 20, /* after which further records wait for the next */
    UNSTORED_MAX = 1024, /* failed saves, since a client can make up any number of names */
};

/* A board's name, or for a record "BOARD, lab LAB". */
struct save_name {
    char text[2 * WIRE_NAME_MAX + 8];
};

bool storage_init(struct storage *storage, uv_loop_t *loop, struct service *service,
                  struct records *records, const char *folder, struct fault *fault)
{
    signal(SIGXFSZ, SIG_IGN); /* a limit on file sizes is a full disk like any other */
    *storage = (struct storage){.service = service, .records = records, .loop = loop};
    storage->database = database_open(folder, service, records, fault);
    if (!storage->database)
        return false;
    storage->is_read_only = database_is_read_only(storage->database);
    storage->failed = json_object();
    return true;
}

bool storage_is_failing(const struct storage *storage)
{
    return storage->is_read_only || json_object_size(storage->failed);
}

static struct save_name name_of(const struct storage_op *storage_op)
{
    const struct record_save *save = record_save_of(storage_op);
    struct save_name name;
    if (save)
        snprintf(name.text, sizeof name.text, "%s, lab %s", save->record->board, save->record->lab);
    else
        snprintf(name.text, sizeof name.text, "%s", storage_op->name);
    return name;
}

/* A disk that stays full gets one line, and so does a board that always fails among others that do
 * not. Boards that fail and succeed by turns meet the log's limit for an event. */
static void note_failed_save(struct storage *storage, const struct storage_op *storage_op)
{
    struct save_name name = name_of(storage_op);
    storage->failures++;
    bool is_new = !json_object_get(storage->failed, name.text);
    if (is_new && !storage_op->is_on_disk && json_object_size(storage->failed) >= UNSTORED_MAX)
        return;
    uint64_t expiry = uv_hrtime() + timeout_ms(TIMEOUT_UNSTORED) * 1000000;
    json_object_set_new(storage->failed, name.text,
                        storage_op->is_on_disk ? json_null() : json_integer((json_int_t)expiry));
    if (is_new && storage->logged != LOGGED_FAILURE) {
        log_client_event("storage-failed", "board %s: %s", name.text, storage_op->fault.message);
        storage->logged = LOGGED_FAILURE;
    }
}

/* Forgets the failed saves whose time is up. Returns when the next one's is, or TIME_NEVER. */
static uint64_t expire_failed_saves(struct storage *storage, uint64_t now)
{
    uint64_t next = TIME_NEVER;
    const char *name;
    json_t *time;
    void *rest;
    json_object_foreach_safe(storage->failed, rest, name, time)
    {
        uint64_t expiry = json_is_null(time) ? TIME_NEVER : (uint64_t)json_integer_value(time);
        if (expiry <= now)
            json_object_del(storage->failed, name);
        else
            next = MIN(next, expiry);
    }
    return next;
}

static void note_save(struct storage *storage, const struct storage_op *storage_op)
{
    struct save_name name = name_of(storage_op);
    storage->is_read_only = false;
    bool had_failed = json_object_del(storage->failed, name.text) == 0;
    if (had_failed &&
        (storage->logged != LOGGED_NO_FAILURE || !json_object_size(storage->failed))) {
        log_client_event("storage-resumed", "board %s is stored; %zu others' last saves failed",
                         name.text, json_object_size(storage->failed));
        storage->logged = LOGGED_NO_FAILURE;
    } else if (storage->logged == LOGGED_FAILURE) {
        storage->logged = LOGGED_FAILURE_OF_SOME;
    }
    if (storage_op->damage.code) {
        log_event("set-aside", "board %s: %s", storage_op->name, storage_op->damage.message);
        storage->set_aside++;
    }
}

static bool is_failed_save(const struct storage_op *storage_op)
{
    return storage_op->kind != STORAGE_OP_LOAD && storage_op->fault.code;
}

/* This is all that needs the database, so it runs on a worker thread. */
static void run_batch(void *item)
{
    struct storage *storage = item;
    storage->was_rebuilt = database_run(storage->database, storage->batch);
    for (struct storage_op *storage_op = storage->batch; storage_op; storage_op = storage_op->next)
        if (is_failed_save(storage_op) && !record_save_of(storage_op))
            storage_op->is_on_disk = database_has_board(storage->database, storage_op->name);
}

/* Leaves only the boards' operations in the batch. */
static void hand_back_records(struct storage *storage)
{
    for (struct storage_op **place = &storage->batch, *storage_op; (storage_op = *place);) {
        struct record_save *save = record_save_of(storage_op);
        if (!save) {
            place = &storage_op->next;
            continue;
        }
        struct fault fault;
        fail(&fault, FAULT_STORAGE, "this cannot be saved, so keep a copy and try again: %.300s",
             storage_op->fault.message);
        records_save_done(storage->records, save, storage_op->fault.code ? &fault : NULL);
        *place = storage_op->next;
        free(storage_op);
    }
}

static void end_batch(void *owner, void *item)
{
    (void)item;
    struct storage *storage = owner;
    bool committed = false;
    for (const struct storage_op *storage_op = storage->batch; storage_op;
         storage_op = storage_op->next) {
        if (is_failed_save(storage_op)) {
            note_failed_save(storage, storage_op);
        } else if (storage_op->kind != STORAGE_OP_LOAD) {
            note_save(storage, storage_op);
            committed = true;
        } else if (storage_op->fault.code) {
            log_client_event("load-failed", "board %s: %s", storage_op->name,
                             storage_op->fault.message);
        }
    }
    storage->commits += committed;
    hand_back_records(storage);
    if (storage->batch)
        service_storage_ops_done(storage->service, storage->batch, uv_hrtime());
    if (storage->was_rebuilt) {
        service_save_boards_again(storage->service);
        records_save_again(storage->records);
    }
    storage->batch = NULL;
}

static void append(struct storage_op **list, struct storage_op *storage_op)
{
    while (*list)
        list = &(*list)->next;
    storage_op->next = NULL;
    *list = storage_op;
}

static void pack(void *storage_op)
{
    board_rows_pack(storage_op);
}

static void on_packed(void *owner, void *item)
{
    struct storage *storage = owner;
    struct storage_op *storage_op = item;
    storage->large = storage_op->next;
    storage->is_packing = false;
    append(&storage->ready, storage_op);
}

static void gather_records(struct storage *storage)
{
    struct record_save *save;
    for (size_t bytes = 0;
         bytes < RECORD_BYTES_IN_BATCH && (save = records_take_save(storage->records));) {
        struct record_op *op = must_alloc(sizeof *op);
        op->storage_op.kind = STORAGE_OP_SAVE_MORE;
        op->storage_op.next = storage->batch;
        op->save = save;
        storage->batch = &op->storage_op;
        for (size_t i = save->erase_count; i < save->count; i++)
            bytes += save->entries[i]->size;
    }
}

static void gather_batch(struct storage *storage)
{
    storage->batch = storage->ready;
    storage->ready = NULL;
    gather_records(storage);
    for (struct storage_op *storage_op = service_take_storage_ops(storage->service), *next;
         storage_op; storage_op = next) {
        next = storage_op->next;
        if (board_rows_unpacked_size(storage_op) > SMALL_SAVE_MAX) {
            append(&storage->large, storage_op);
        } else {
            storage_op->next = storage->batch;
            storage->batch = storage_op;
        }
    }
}

static uint64_t batch_due(const struct storage *storage)
{
    if (storage->batch)
        return TIME_NEVER;
    return storage->ready || !TAILQ_EMPTY(&storage->records->queue)
               ? 0
               : service_storage_ops_due(storage->service);
}

uint64_t storage_advance(struct storage *storage, uint64_t now)
{
    if (!storage->database)
        return TIME_NEVER;
    uint64_t due = batch_due(storage);
    if (due <= now) {
        due = TIME_NEVER;
        gather_batch(storage);
        if (storage->batch)
            threads_run(storage->loop, run_batch, end_batch, storage, storage);
    }
    if (storage->large && !storage->is_packing) {
        storage->is_packing = true;
        threads_run(storage->loop, pack, on_packed, storage, storage->large);
    }
    uint64_t expiry = expire_failed_saves(storage, now);
    return MIN(due, expiry);
}

void storage_finish(struct storage *storage)
{
    if (!storage->database)
        return;
    service_keep_progress(storage->service);
    for (gather_batch(storage); storage->batch || storage->large; gather_batch(storage)) {
        if (!storage->batch) {
            storage->batch = storage->large;
            storage->large = NULL;
        }
        run_batch(storage);
        end_batch(storage, storage);
    }
    database_close(storage->database);
    storage->database = NULL;
    json_decref(storage->failed);
}
