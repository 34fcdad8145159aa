#include "database.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <uv.h>

#include "board_rows.h"
#include "log.h"
#include "rebuild.h"
#include "record_rows.h"
#include "reserve.h"
#include "timeouts.h"

enum {
    /* For this long after a wait for a lock has run out, there is no other. The boards that queued
     * behind it, and the last commits of a stop, have waited already. */
    LOCK_REST_NS = 1000000000,
    /* After a rebuild has failed, and not quickly, the next waits for ten times as long as it took.
     * Otherwise a damaged board on a full disk would keep the worker from all the others. */
    QUICK_REBUILD_NS = 250000000,
    REBUILD_REST_FACTOR = 10,
    /* A larger file would hold up the start, so its damage is found only when it is met. */
    CHECKED_SIZE_MAX = 64 << 20,
};

/* A file of this name in the folder asks for a rebuild at the start. */
static const char rebuild_marker[] = "rebuild";

struct database {
    int folder; /* which is locked */
    char *path;
    struct sql sql; /* closed only if it could not be opened again, which each batch then tries */
    struct reserve reserve;
    bool is_read_only;
    unsigned rebuilds;
    uint64_t next_lock_wait, next_rebuild; /* the earliest times for them */
    struct fault rebuild_fault;
};

/* SQLite wants 32 KiB for boards.db-shm even to read. On a full disk they come from the reserve,
 * and failing that it can do without, if no other program shares the file. */
static bool open_file(struct database *database, struct fault *fault)
{
    struct sql *sql = &database->sql;
    bool good = sql_open(sql, database->path, SQL_SHARED, fault);
    if (!good && sql->trouble == TROUBLE_NO_ROOM) {
        reserve_release(&database->reserve);
        good = sql_open(sql, database->path, SQL_SHARED, fault) ||
               sql_open(sql, database->path, SQL_EXCLUSIVE, fault);
    }
    if (good)
        reserve_fill(&database->reserve, sql->size);
    return good;
}

/* ---- A damaged file ---- */

/* The fault comes in as the reason to rebuild. After a failure it also says why that failed, and
 * the damaged file is open again if it can be. */
static bool rebuild(struct database *database, struct fault *fault)
{
    struct fault reason = *fault, ignored;
    uint64_t start = uv_hrtime();
    if (start >= database->next_rebuild) {
        struct rebuild_result result;
        sql_close(&database->sql);
        if (rebuild_database(database->folder, database->path, &result, &database->rebuild_fault)) {
            database->rebuilds++;
            log_event("storage-rebuilt",
                      "%s: boards.db is made anew, with %u boards, of which %u lost their clock's "
                      "mode and are now stepped; the old file is kept as %s",
                      reason.message, result.boards, result.clocks_lost, result.kept_as);
            return open_file(database, fault);
        }
        uint64_t end = uv_hrtime();
        if (end - start > QUICK_REBUILD_NS)
            database->next_rebuild = end + REBUILD_REST_FACTOR * (end - start);
        open_file(database, &ignored);
    }
    database->sql.trouble = TROUBLE_DAMAGED;
    return fail(fault, FAULT_STORAGE, "%.80s, and boards.db cannot be rebuilt: %.150s",
                reason.message, database->rebuild_fault.message);
}

/* ---- Writing ---- */

static bool write_rows(struct sql *sql, struct storage_op *storage_op, struct fault *fault)
{
    const struct record_save *save = record_save_of(storage_op);
    return save ? record_rows_write(sql, save, fault) : board_rows_write(sql, storage_op, fault);
}

/* Commits the writes from first up to end, all or none. */
static bool commit(struct sql *sql, struct storage_op *first, const struct storage_op *end,
                   bool may_grow, struct fault *fault)
{
    bool good = sql_begin(sql, fault);
    for (struct storage_op *storage_op = first; good && storage_op != end;
         storage_op = storage_op->next)
        good = storage_op->kind == STORAGE_OP_LOAD || write_rows(sql, storage_op, fault);
    good = good && sql_commit(sql, may_grow, fault);
    sql_roll_back(sql);
    return good;
}

/* A board's parts may lie on more pages than the log has room for. The first commit deletes the
 * board, with its state so that no rebuild brings it back. The others clear away all parts that
 * have no board, so what a crash leaves of them goes the next time that the disk is full. */
static bool erase_in_steps(struct sql *sql, const char *name, struct fault *fault)
{
    bool erased = sql_begin(sql, fault) && sql_run(sql, SQL_ERASE_BOARD, name, fault) &&
                  sql_run(sql, SQL_ERASE_STATE, name, fault) && sql_commit(sql, true, fault);
    struct fault ignored;
    for (bool more = erased; more;) {
        sql_empty_log(sql);
        more = sql_begin(sql, &ignored) &&
               sql_perform(sql, sql->statements[SQL_ERASE_SOME_PARTS], &ignored) &&
               sqlite3_changes(sql->db) && sql_commit(sql, true, &ignored);
    }
    sql_roll_back(sql);
    return erased;
}

/* The first try uses the room that emptying the log gives back. For the second, the log borrows the
 * reserve, which comes back whole because the database itself may not grow into it. */
static bool write_on_full_disk(struct database *database, struct storage_op *storage_op,
                               struct fault *fault)
{
    struct sql *sql = &database->sql;
    bool log_empties = sql_empty_log(sql);
    reserve_fill(&database->reserve, sql->size);
    if (commit(sql, storage_op, storage_op->next, true, fault))
        return true;
    bool only_erases = storage_op->kind == STORAGE_OP_ERASE && !storage_op->damage.code;
    if (sql->trouble != TROUBLE_NO_ROOM || (!log_empties && !only_erases))
        return false;

    reserve_release(&database->reserve);
    sql_empty_log(sql);
    bool good = only_erases ? erase_in_steps(sql, storage_op->name, fault)
                            : commit(sql, storage_op, storage_op->next, false, fault);
    sql_empty_log(sql);
    reserve_fill(&database->reserve, sql->size);
    return good;
}

/* ---- A batch ---- */

static bool try_storage_op(struct database *database, struct storage_op *storage_op)
{
    struct sql *sql = &database->sql;
    sql->trouble = TROUBLE_OTHER;
    if (storage_op->kind == STORAGE_OP_LOAD)
        return board_rows_load(sql, storage_op);
    struct fault fault;
    bool good =
        commit(sql, storage_op, storage_op->next, true, &fault) ||
        (sql->trouble == TROUBLE_NO_ROOM && write_on_full_disk(database, storage_op, &fault));
    storage_op->fault = good ? (struct fault){0} : fault;
    return good;
}

/* Does not wait again for a lock that has just outlasted a wait. */
static void choose_lock_wait(struct database *database, bool was_locked)
{
    uint64_t now = uv_hrtime();
    if (was_locked && now >= database->next_lock_wait)
        database->next_lock_wait = now + LOCK_REST_NS;
    if (database->sql.db)
        sqlite3_busy_timeout(database->sql.db,
                             now >= database->next_lock_wait ? (int)timeout_ms(TIMEOUT_LOCK) : 0);
}

static bool has_writes(const struct storage_op *storage_ops)
{
    while (storage_ops && storage_ops->kind == STORAGE_OP_LOAD)
        storage_ops = storage_ops->next;
    return storage_ops;
}

bool database_run(struct database *database, struct storage_op *storage_ops)
{
    struct sql *sql = &database->sql;
    struct fault fault = {0};
    unsigned rebuilds = database->rebuilds;
    if (sql->sharing == SQL_EXCLUSIVE && reserve_fill(&database->reserve, sql->size))
        sql_close(sql); /* the disk has room again, so back-ups shall work again */
    if (!sql->db && !open_file(database, &fault) && sql->trouble == TROUBLE_DAMAGED)
        rebuild(database, &fault);

    choose_lock_wait(database, false);
    bool together =
        sql->db && (!has_writes(storage_ops) || commit(sql, storage_ops, NULL, true, &fault));
    bool locked = !together && sql->trouble == TROUBLE_LOCKED;
    if (locked)
        choose_lock_wait(database, true);

    /* After any other failure each is tried alone, so that one huge board fails no other. */
    for (struct storage_op *storage_op = storage_ops; storage_op; storage_op = storage_op->next) {
        bool writes = storage_op->kind != STORAGE_OP_LOAD;
        if (writes && together) {
            storage_op->fault.code = FAULT_NONE;
        } else if (!sql->db || (writes && locked)) {
            storage_op->fault = fault;
        } else if (!try_storage_op(database, storage_op)) {
            if (sql->trouble == TROUBLE_DAMAGED && database->rebuilds == rebuilds &&
                rebuild(database, &storage_op->fault))
                try_storage_op(database, storage_op);
            if (!sql->db)
                fault = storage_op->fault;
            choose_lock_wait(database, sql->trouble == TROUBLE_LOCKED);
        }
    }
    reserve_fill(&database->reserve, sql->size);
    return database->rebuilds != rebuilds;
}

bool database_has_board(struct database *database, const char *name)
{
    return !database->sql.db || board_rows_exist(&database->sql, name);
}

/* ---- Opening ---- */

static bool lock_folder(struct database *database, const char *folder, struct fault *fault)
{
    if (mkdir(folder, 0700) < 0 && errno != EEXIST)
        return fail(fault, FAULT_STORAGE, "%s", strerror(errno));
    database->folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (database->folder >= 0 && flock(database->folder, LOCK_EX | LOCK_NB) == 0)
        return true;
    return fail(fault, FAULT_STORAGE, "%s",
                errno == EWOULDBLOCK ? "another rasterd is using it" : strerror(errno));
}

static bool check_writable(int folder, struct fault *fault)
{
    static const char *const names[] = {".", "boards.db", "boards.db-wal", "boards.db-shm"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (faccessat(folder, names[i], W_OK, 0) < 0 && errno != ENOENT)
            return fail(fault, FAULT_STORAGE, "%s is read-only (%s)", i ? names[i] : "the folder",
                        strerror(errno));
    return true;
}

/* If the rebuild fails the daemon still starts, for the boards that the damage does not touch. */
static void rebuild_if_damaged(struct database *database)
{
    struct sql *sql = &database->sql;
    struct fault fault;
    if (sql->size <= CHECKED_SIZE_MAX && !sql_check_pages(sql, &fault) &&
        sql->trouble == TROUBLE_DAMAGED && !rebuild(database, &fault))
        log_event("storage-damaged", "%s", fault.message);
}

/* Leaves the file open and its boards and records fit to be listed, if need be by a rebuild. */
static bool open_or_rebuild(struct database *database, struct fault *fault)
{
    struct sql *sql = &database->sql;
    bool is_asked = faccessat(database->folder, rebuild_marker, F_OK, 0) == 0;
    if (open_file(database, fault) && board_rows_list(sql, NULL, fault) &&
        record_rows_load(sql, NULL, fault)) {
        if (!is_asked) {
            rebuild_if_damaged(database);
            return sql->db || open_file(database, fault);
        }
        fail(fault, FAULT_STORAGE, "the file \"%s\" asks for a rebuild", rebuild_marker);
    } else if (sql->trouble != TROUBLE_DAMAGED) {
        return false;
    }
    if (!rebuild(database, fault))
        return false;
    unlinkat(database->folder, rebuild_marker, 0);
    return true;
}

static bool start(struct database *database, struct service *service, struct records *records,
                  struct fault *fault)
{
    struct fault read_only;
    database->is_read_only = !check_writable(database->folder, &read_only);
    reserve_open(&database->reserve, database->folder);
    if (!open_or_rebuild(database, fault) || !board_rows_list(&database->sql, service, fault) ||
        !record_rows_load(&database->sql, records, fault)) {
        if (database->is_read_only)
            fail(fault, fault->code, "%.80s: %.250s", read_only.message, fault->message);
        return false;
    }
    if (database->is_read_only)
        log_event("storage-read-only", "%s: boards can be read, but changes cannot be stored",
                  read_only.message);
    else if (!reserve_fill(&database->reserve, database->sql.size))
        log_event("storage-full", "there is no room on the disk for the whole reserve: boards can "
                                  "be read, but changes may fail until you make room");
    return true;
}

struct database *database_open(const char *folder, struct service *service, struct records *records,
                               struct fault *fault)
{
    struct database *database = must_alloc(sizeof *database);
    database->folder = database->reserve.file = -1;
    /* A relative path must not begin like a URI. */
    database->path = must_printf("%s%s/boards.db", folder[0] == '/' ? "" : "./", folder);
    service_use_storage(service);
    records->are_kept = true;
    if (lock_folder(database, folder, fault) && start(database, service, records, fault))
        return database;
    fail(fault, fault->code, "cannot use the state folder %s: %.250s", printable_text(folder).text,
         fault->message);
    database_close(database);
    return NULL;
}

bool database_is_read_only(const struct database *database)
{
    return database->is_read_only;
}

void database_close(struct database *database)
{
    sql_close(&database->sql);
    reserve_close(&database->reserve);
    if (database->folder >= 0)
        close(database->folder);
    free(database->path);
    free(database);
}
