#include "database.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "archive.h"

enum {
    DATABASE_FORMAT = 1,
    APPLICATION_ID = 0x52535452, /* "RSTR" */
    BUSY_MS = 5000,              /* while a back-up or somebody's shell has it locked */
    WAL_PAGES = 1000,            /* from which a checkpoint is due */
    CHECKPOINT_DELAY = 2,        /* commits */
};

/* A board's row is rewritten by every commit, so all that is large stands apart, in parts. */
static const char schema[] =
    "CREATE TABLE boards (name TEXT PRIMARY KEY, clock INTEGER NOT NULL, signal INTEGER NOT NULL,"
    "  width INTEGER NOT NULL, height INTEGER NOT NULL, size INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE parts (name TEXT NOT NULL, kind TEXT NOT NULL, at INTEGER NOT NULL,"
    "  crc INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (name, kind, at));"
    "CREATE TABLE set_aside (name TEXT, date TEXT, cause TEXT, kind TEXT, at, crc, data);";

/* X(identifier, SQL); ?1 is always the board's name. */
#define STATEMENTS(X)                                                                           \
    X(BEGIN, "BEGIN IMMEDIATE")                                                                 \
    X(COMMIT, "COMMIT")                                                                         \
    X(PUT_BOARD, "REPLACE INTO boards VALUES (?1, ?2, ?3, ?4, ?5, ?6)")                         \
    X(PUT_PART, "REPLACE INTO parts VALUES (?1, ?2, ?3, ?4, ?5)")                               \
    X(ERASE_BOARD, "DELETE FROM boards WHERE name = ?1")                                        \
    X(ERASE_PARTS, "DELETE FROM parts WHERE name = ?1")                                         \
    X(ERASE_OPS, "DELETE FROM parts WHERE name = ?1 AND kind = 'ops' AND at >= ?2")             \
    X(ERASE_STATE, "DELETE FROM parts WHERE name = ?1 AND kind = 'state'")                      \
    X(SET_ASIDE, "INSERT INTO set_aside SELECT name, datetime(), ?2, kind, at, crc, data FROM " \
                 "parts WHERE name = ?1")                                                       \
    X(GET_SIZE, "SELECT size FROM boards WHERE name = ?1")                                      \
    X(GET_PARTS, "SELECT kind, at, crc, data FROM parts WHERE name = ?1 ORDER BY kind, at")

enum statement {
#define X(identifier, sql) identifier,
    STATEMENTS(X)
#undef X
    STATEMENT_COUNT
};

struct database {
    int lock;
    sqlite3 *db;
    sqlite3_stmt *statements[STATEMENT_COUNT];
    unsigned late_commits; /* since a checkpoint became due */
};

static bool fail_sqlite(const struct database *database, struct fault *fault)
{
    int code = sqlite3_errcode(database->db), system = sqlite3_system_errno(database->db);
    bool of_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system;
    char reason[100];
    return fail(fault, FAULT_STORAGE, "%s%s%s", sqlite3_errmsg(database->db), of_system ? ": " : "",
                of_system ? strerror_r(system, reason, sizeof reason) : "");
}

static bool execute(struct database *database, const char *sql, struct fault *fault)
{
    return sqlite3_exec(database->db, sql, NULL, NULL, NULL) == SQLITE_OK ||
           fail_sqlite(database, fault);
}

static sqlite3_stmt *about(struct database *database, enum statement which, const char *name)
{
    sqlite3_bind_text(database->statements[which], 1, name, -1, SQLITE_STATIC);
    return database->statements[which];
}

static bool perform(struct database *database, sqlite3_stmt *statement, struct fault *fault)
{
    bool good = sqlite3_step(statement) == SQLITE_DONE || fail_sqlite(database, fault);
    sqlite3_reset(statement);
    return good;
}

/* ---- Writing ---- */

static struct reader bytes_of(const struct buffer *buffer)
{
    return reader_of(buffer->data, buffer->size);
}

static bool put_part(struct database *database, struct errand *errand, const char *kind, size_t at,
                     struct reader data)
{
    sqlite3_stmt *put = about(database, PUT_PART, errand->name);
    sqlite3_bind_text(put, 2, kind, -1, SQLITE_STATIC);
    sqlite3_bind_int64(put, 3, (sqlite3_int64)at);
    sqlite3_bind_int64(put, 4, (sqlite3_int64)crc32_z(0, data.at, data.left));
    sqlite3_bind_blob64(put, 5, data.at, data.left, SQLITE_STATIC);
    return perform(database, put, &errand->fault);
}

size_t database_unpacked_size(const struct errand *errand)
{
    const struct recorder *history = &errand->history;
    if (errand->state_file.size)
        return 0;
    bool whole = errand->kind == ERRAND_SAVE_WHOLE;
    return errand->state.size +
           (whole ? history->start.size + history->ops.size + history->next_start.size : 0);
}

/* As snapshot and recording files, so that a part is of use by itself. */
void database_pack(struct errand *errand)
{
    const struct recorder *history = &errand->history;
    const struct reader none = reader_of(NULL, 0);
    if (!database_unpacked_size(errand))
        return;
    archive_write(&errand->state_file, ARCHIVE_SNAPSHOT, bytes_of(&errand->state), none);
    if (errand->kind != ERRAND_SAVE_WHOLE)
        return;
    archive_write(&errand->history_file, ARCHIVE_RECORDING, bytes_of(&history->start),
                  bytes_of(&history->ops));
    if (history->next_offset)
        archive_write(&errand->next_file, ARCHIVE_SNAPSHOT, bytes_of(&history->next_start), none);
}

static bool put_ops(struct database *database, struct errand *errand)
{
    sqlite3_stmt *erase = about(database, ERASE_OPS, errand->name);
    sqlite3_bind_int64(erase, 2, (sqlite3_int64)errand->offset);
    return perform(database, erase, &errand->fault) &&
           put_part(database, errand, "ops", errand->offset, bytes_of(&errand->history.ops));
}

static bool put_history(struct database *database, struct errand *errand)
{
    const struct recorder *history = &errand->history;
    if (errand->kind == ERRAND_SAVE_MORE)
        return !history->ops.size || put_ops(database, errand);
    return put_part(database, errand, "history", 0, bytes_of(&errand->history_file)) &&
           (!history->next_offset ||
            put_part(database, errand, "next", history->next_offset, bytes_of(&errand->next_file)));
}

static bool put_board(struct database *database, struct errand *errand)
{
    database_pack(errand);
    size_t size = errand->offset + errand->history.ops.size;
    sqlite3_stmt *put = about(database, PUT_BOARD, errand->name);
    const struct summary *summary = &errand->summary;
    const sqlite3_int64 values[] = {summary->clock, summary->signal, summary->width,
                                    summary->height, (sqlite3_int64)size};
    for (int i = 0; i < (int)COUNT_OF(values); i++)
        sqlite3_bind_int64(put, 2 + i, values[i]);
    if (!perform(database, put, &errand->fault) || !put_history(database, errand))
        return false;
    return !errand->state.size ||
           (perform(database, about(database, ERASE_STATE, errand->name), &errand->fault) &&
            put_part(database, errand, "state", size, bytes_of(&errand->state_file)));
}

static bool write_one(struct database *database, struct errand *errand)
{
    struct fault *fault = &errand->fault;
    if (errand->damage.code) {
        sqlite3_stmt *move = about(database, SET_ASIDE, errand->name);
        sqlite3_bind_text(move, 2, errand->damage.message, -1, SQLITE_STATIC);
        if (!perform(database, move, fault))
            return false;
    }
    if (errand->kind != ERRAND_SAVE_MORE &&
        !perform(database, about(database, ERASE_PARTS, errand->name), fault))
        return false;
    if (errand->kind == ERRAND_ERASE)
        return perform(database, about(database, ERASE_BOARD, errand->name), fault);
    return put_board(database, errand);
}

/* SQLite would make its checkpoint in the commit that fills the log. That is mostly a large one,
 * and whoever is waiting behind it should not wait for both. */
static int after_commit(void *context, sqlite3 *db, const char *name, int wal_pages)
{
    struct database *database = context;
    database->late_commits = wal_pages < WAL_PAGES ? 0 : database->late_commits + 1;
    if (database->late_commits > CHECKPOINT_DELAY && sqlite3_wal_checkpoint(db, name) == SQLITE_OK)
        database->late_commits = 0;
    return SQLITE_OK; /* the commit stands, whatever became of the checkpoint */
}

/* Commits those from first up to end. */
static bool commit(struct database *database, struct errand *first, const struct errand *end,
                   struct fault *fault)
{
    bool good = true;
    for (struct errand *errand = first; good && errand != end; errand = errand->next) {
        if (errand->kind == ERRAND_LOAD)
            continue;
        if (sqlite3_get_autocommit(database->db))
            good = perform(database, database->statements[BEGIN], &errand->fault);
        good = good && write_one(database, errand);
        *fault = errand->fault;
    }
    if (good && !sqlite3_get_autocommit(database->db))
        good = perform(database, database->statements[COMMIT], fault);
    if (!sqlite3_get_autocommit(database->db))
        sqlite3_exec(database->db, "ROLLBACK", NULL, NULL, NULL);
    return good;
}

/* ---- Reading ---- */

static bool take_file(struct reader file, struct buffer *state, struct buffer *ops,
                      struct fault *fault)
{
    struct archive archive;
    bool good = archive_open(&archive, file.at, file.left, fault);
    if (good) {
        state->size = 0;
        buffer_put(state, archive.state.at, archive.state.left);
    }
    if (good && ops)
        buffer_put(ops, archive.ops.at, archive.ops.left);
    archive_finish(&archive);
    return good;
}

static bool take_part(sqlite3_stmt *row, struct errand *errand)
{
    struct recorder *history = &errand->history;
    const char *kind = (const char *)sqlite3_column_text(row, 0);
    size_t at = (size_t)sqlite3_column_int64(row, 1);
    const void *bytes = sqlite3_column_blob(row, 3);
    struct reader data = reader_of(bytes, (size_t)sqlite3_column_bytes(row, 3));
    if (!kind || sqlite3_column_int64(row, 2) != (sqlite3_int64)crc32_z(0, data.at, data.left))
        return fail(&errand->fault, FAULT_MALFORMED, "a part's checksum is wrong");

    if (!strcmp(kind, "history"))
        return take_file(data, &history->start, &history->ops, &errand->fault);
    if (!strcmp(kind, "next")) {
        history->next_offset = at;
        return take_file(data, &history->next_start, NULL, &errand->fault);
    }
    if (!strcmp(kind, "state")) {
        errand->offset = at;
        return take_file(data, &errand->state, NULL, &errand->fault);
    }
    if (strcmp(kind, "ops") != 0 || at != history->ops.size)
        return fail(&errand->fault, FAULT_MALFORMED, "a part is missing or unknown");
    buffer_put(&history->ops, data.at, data.left);
    return true;
}

static void load(struct database *database, struct errand *errand)
{
    sqlite3_stmt *size = about(database, GET_SIZE, errand->name);
    sqlite3_stmt *parts = about(database, GET_PARTS, errand->name);
    int result = sqlite3_step(size);
    size_t expected = result == SQLITE_ROW ? (size_t)sqlite3_column_int64(size, 0) : SIZE_MAX;
    while (result == SQLITE_ROW && (result = sqlite3_step(parts)) == SQLITE_ROW)
        if (!take_part(parts, errand))
            break;

    const struct recorder *history = &errand->history;
    if (result != SQLITE_ROW && result != SQLITE_DONE)
        fail_sqlite(database, &errand->fault);
    else if (result == SQLITE_DONE &&
             (!errand->state.size || history->ops.size != expected || errand->offset > expected ||
              history->next_offset > expected))
        fail(&errand->fault, FAULT_MALFORMED, "a part is missing");
    sqlite3_reset(size);
    sqlite3_reset(parts);
}

void database_run(struct database *database, struct errand *errands)
{
    /* After a failure each is tried alone, so that one huge or damaged board fails no other. */
    struct fault fault = {0};
    bool together = commit(database, errands, NULL, &fault);
    for (struct errand *errand = errands; errand; errand = errand->next) {
        errand->fault.code = FAULT_NONE;
        if (errand->kind == ERRAND_LOAD)
            load(database, errand);
        else if (!together && !commit(database, errand, errand->next, &fault))
            errand->fault = fault;
    }
}

/* ---- Opening ---- */

static bool lock_folder(struct database *database, const char *folder, struct fault *fault)
{
    if (mkdir(folder, 0700) < 0 && errno != EEXIST)
        return fail(fault, FAULT_STORAGE, "%s", strerror(errno));
    database->lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (database->lock >= 0 && flock(database->lock, LOCK_EX | LOCK_NB) == 0)
        return true;
    return fail(fault, FAULT_STORAGE, "%s",
                errno == EWOULDBLOCK ? "another rasterd is using it" : strerror(errno));
}

static bool read_number(struct database *database, const char *sql, int *number,
                        struct fault *fault)
{
    sqlite3_stmt *query = NULL;
    bool good = (sqlite3_prepare_v2(database->db, sql, -1, &query, NULL) == SQLITE_OK &&
                 sqlite3_step(query) == SQLITE_ROW) ||
                fail_sqlite(database, fault);
    *number = good ? sqlite3_column_int(query, 0) : 0;
    sqlite3_finalize(query);
    return good;
}

static bool check_format(struct database *database, struct fault *fault)
{
    int id, format, tables;
    if (!read_number(database, "PRAGMA application_id", &id, fault) ||
        !read_number(database, "PRAGMA user_version", &format, fault) ||
        !read_number(database, "SELECT count(*) FROM sqlite_schema", &tables, fault))
        return false;
    if (tables && id != APPLICATION_ID)
        return fail(fault, FAULT_STORAGE, "its boards.db is another program's database");
    if (format > DATABASE_FORMAT)
        return fail(
            fault, FAULT_VERSION,
            "its database has format version %d, and this rasterd reads only up to version %d",
            format, DATABASE_FORMAT);

    /* FULL, so that an acknowledged write outlasts a power cut too. */
    struct buffer sql = {0};
    buffer_printf(&sql, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                        "PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = FAST;");
    if (!tables)
        buffer_printf(&sql,
                      "BEGIN; %s PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                      schema, APPLICATION_ID, DATABASE_FORMAT);
    buffer_put_u8(&sql, 0);
    bool good = execute(database, (const char *)sql.data, fault);
    buffer_finish(&sql);
    return good;
}

static bool connect_to(struct database *database, const char *folder, struct fault *fault)
{
    static const char *const texts[] = {
#define X(identifier, sql) (sql),
        STATEMENTS(X)
#undef X
    };
    struct buffer path = {0}; /* which must not begin like a URI */
    buffer_printf(&path, "%s%s/boards.db%c", folder[0] == '/' ? "" : "./", folder, 0);
    int result = sqlite3_open((const char *)path.data, &database->db);
    buffer_finish(&path);
    if (result != SQLITE_OK)
        return fail_sqlite(database, fault);
    sqlite3_busy_timeout(database->db, BUSY_MS);
    sqlite3_wal_hook(database->db, after_commit, database);
    if (!check_format(database, fault))
        return false;
    for (size_t i = 0; i < STATEMENT_COUNT; i++)
        if (sqlite3_prepare_v2(database->db, texts[i], -1, &database->statements[i], NULL) !=
            SQLITE_OK)
            return fail_sqlite(database, fault);
    return true;
}

static bool list_boards(struct database *database, struct service *service, struct fault *fault)
{
    sqlite3_stmt *row = NULL;
    int result = sqlite3_prepare_v2(
        database->db, "SELECT name, clock, signal, width, height FROM boards ORDER BY name DESC",
        -1, &row, NULL);
    while ((result == SQLITE_OK || result == SQLITE_ROW) &&
           (result = sqlite3_step(row)) == SQLITE_ROW) {
        const char *name = (const char *)sqlite3_column_text(row, 0);
        unsigned clock = (unsigned)sqlite3_column_int(row, 1);
        struct summary summary = {clock < CLOCK_HELD ? (enum clock_mode)clock : CLOCK_LIVE,
                                  sqlite3_column_int(row, 2), (uint16_t)sqlite3_column_int(row, 3),
                                  (uint16_t)sqlite3_column_int(row, 4)};
        if (name && board_name_check(name, (size_t)sqlite3_column_bytes(row, 0), fault))
            service_add_stored_board(service, name, summary);
    }
    bool good = result == SQLITE_DONE || fail_sqlite(database, fault);
    sqlite3_finalize(row);
    return good;
}

struct database *database_open(const char *folder, struct service *service, struct fault *fault)
{
    struct database *database = must_alloc(sizeof *database);
    database->lock = -1;
    service_use_storage(service);
    struct fault cause;
    if (lock_folder(database, folder, &cause) && connect_to(database, folder, &cause) &&
        list_boards(database, service, &cause))
        return database;
    fail(fault, cause.code, "cannot use the state folder %s: %.250s",
         printable(folder, strlen(folder)).text, cause.message);
    database_close(database);
    return NULL;
}

void database_close(struct database *database)
{
    for (size_t i = 0; i < STATEMENT_COUNT; i++)
        sqlite3_finalize(database->statements[i]);
    sqlite3_close(database->db);
    if (database->lock >= 0)
        close(database->lock);
    free(database);
}
