#include "sql.h"

#include <string.h>
#include <zlib.h>

#include "timeouts.h"

enum {
    WAL_PAGES = 1000,     /* from which a checkpoint is due */
    CHECKPOINT_DELAY = 2, /* commits */
};

/* A board's row is rewritten by every commit, so all that is large stands apart, in parts. */
static const char schema[] =
    "CREATE TABLE boards (name TEXT PRIMARY KEY, clock INTEGER NOT NULL, signal INTEGER NOT NULL,"
    "  width INTEGER NOT NULL, height INTEGER NOT NULL, size INTEGER NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE parts (name TEXT NOT NULL, kind TEXT NOT NULL, at INTEGER NOT NULL,"
    "  crc INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (name, kind, at));"
    "CREATE TABLE set_aside (name TEXT, date TEXT, cause TEXT, kind TEXT, at, crc, data);";

/* The table is there already in a file that has been lent to an older release. */
static const char migration_to_records[] =
    "CREATE TABLE IF NOT EXISTS records (name TEXT NOT NULL, lab TEXT NOT NULL,"
    "  kind TEXT NOT NULL, number INTEGER NOT NULL, time INTEGER NOT NULL, crc INTEGER NOT NULL,"
    "  data BLOB NOT NULL, PRIMARY KEY (name, lab, kind, number));"
    "PRAGMA user_version = 2";
_Static_assert(FORMAT_OF_RECORDS == 2, "as in migration_to_records");

static enum sql_trouble trouble_of(int code)
{
    switch (code) {
    case SQLITE_BUSY:
        return TROUBLE_LOCKED;
    case SQLITE_FULL:
    case SQLITE_IOERR:
        return TROUBLE_NO_ROOM;
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return TROUBLE_DAMAGED;
    default:
        return TROUBLE_OTHER;
    }
}

bool sql_fail(struct sql *sql, struct fault *fault)
{
    int code = sqlite3_errcode(sql->db), system = sqlite3_system_errno(sql->db);
    bool of_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system;
    char reason[100];
    sql->trouble = trouble_of(code);
    return fail(fault, FAULT_STORAGE, "%s%s%s", sqlite3_errmsg(sql->db), of_system ? ": " : "",
                of_system ? strerror_r(system, reason, sizeof reason) : "");
}

bool sql_execute(struct sql *sql, const char *text, struct fault *fault)
{
    return sqlite3_exec(sql->db, text, NULL, NULL, NULL) == SQLITE_OK || sql_fail(sql, fault);
}

sqlite3_stmt *sql_about(struct sql *sql, enum sql_statement which, const char *name)
{
    sqlite3_bind_text(sql->statements[which], 1, name, -1, SQLITE_STATIC);
    return sql->statements[which];
}

bool sql_perform(struct sql *sql, sqlite3_stmt *statement, struct fault *fault)
{
    bool good = sqlite3_step(statement) == SQLITE_DONE || sql_fail(sql, fault);
    sqlite3_reset(statement);
    return good;
}

bool sql_run(struct sql *sql, enum sql_statement which, const char *name, struct fault *fault)
{
    return sql_perform(sql, sql_about(sql, which, name), fault);
}

void sql_bind_data(sqlite3_stmt *statement, int index, struct reader data)
{
    sqlite3_bind_int64(statement, index, (sqlite3_int64)crc32_z(0, data.at, data.left));
    sqlite3_bind_blob64(statement, index + 1, data.at, data.left, SQLITE_STATIC);
}

bool sql_read_data(sqlite3_stmt *row, int index, struct reader *data)
{
    const void *bytes = sqlite3_column_blob(row, index + 1);
    *data = reader_of(bytes, (size_t)sqlite3_column_bytes(row, index + 1));
    return sqlite3_column_int64(row, index) == (sqlite3_int64)crc32_z(0, data->at, data->left);
}

static bool read_number(struct sql *sql, const char *text, int64_t *number, struct fault *fault)
{
    sqlite3_stmt *query = NULL;
    bool good = (sqlite3_prepare_v2(sql->db, text, -1, &query, NULL) == SQLITE_OK &&
                 sqlite3_step(query) == SQLITE_ROW) ||
                sql_fail(sql, fault);
    *number = good ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_finalize(query);
    return good;
}

static bool read_size(struct sql *sql, int64_t *size, struct fault *fault)
{
    int64_t pages;
    if (!read_number(sql, "PRAGMA page_count", &pages, fault))
        return false;
    *size = pages * sql->page_size;
    return true;
}

bool sql_check_pages(struct sql *sql, struct fault *fault)
{
    int64_t is_sound;
    if (!read_number(sql, "SELECT quick_check = 'ok' FROM pragma_quick_check", &is_sound, fault))
        return false;
    if (!is_sound)
        sql->trouble = TROUBLE_DAMAGED;
    return is_sound || fail(fault, FAULT_STORAGE, "%s", sqlite3_errstr(SQLITE_CORRUPT));
}

/* ---- Transactions ---- */

bool sql_begin(struct sql *sql, struct fault *fault)
{
    return sql_perform(sql, sql->statements[SQL_BEGIN], fault);
}

/* Left to itself SQLite lets the file grow only at a checkpoint. On a full disk the log could then
 * never be emptied, and no commit could follow, not even one that deletes. */
static bool grow_file(struct sql *sql, sqlite3_int64 size)
{
    return sqlite3_file_control(sql->db, "main", SQLITE_FCNTL_SIZE_HINT, &size) == SQLITE_OK;
}

bool sql_commit(struct sql *sql, bool may_grow, struct fault *fault)
{
    int64_t size;
    if (!read_size(sql, &size, fault))
        return false;
    if (size > sql->size && !(may_grow && grow_file(sql, size))) {
        sql->trouble = TROUBLE_NO_ROOM;
        return fail(fault, FAULT_STORAGE, "%s", sqlite3_errstr(SQLITE_FULL));
    }
    if (!sql_perform(sql, sql->statements[SQL_COMMIT], fault))
        return false;
    sql->size = size;
    return true;
}

void sql_roll_back(struct sql *sql)
{
    if (!sqlite3_get_autocommit(sql->db))
        sqlite3_exec(sql->db, "ROLLBACK", NULL, NULL, NULL);
}

/* Cuts off the room that was taken for a commit that then failed. */
static void trim_file(struct sql *sql)
{
    struct fault ignored;
    sqlite3_file *file = NULL;
    sqlite3_int64 length = 0;
    if (sql_begin(sql, &ignored) && read_size(sql, &sql->size, &ignored) &&
        sqlite3_file_control(sql->db, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file) ==
            SQLITE_OK &&
        file->pMethods->xFileSize(file, &length) == SQLITE_OK && length > sql->size)
        file->pMethods->xTruncate(file, sql->size);
    sql_roll_back(sql);
}

bool sql_empty_log(struct sql *sql)
{
    struct fault ignored;
    int64_t wait_ms;
    enum sql_trouble trouble = sql->trouble;
    read_number(sql, "PRAGMA busy_timeout", &wait_ms, &ignored);
    sqlite3_busy_timeout(sql->db, 0);
    bool emptied = sqlite3_wal_checkpoint_v2(sql->db, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL,
                                             NULL) == SQLITE_OK;
    trim_file(sql);
    sqlite3_busy_timeout(sql->db, (int)wait_ms);
    sql->trouble = trouble;
    return emptied;
}

/* SQLite would make its checkpoint in the commit that fills the log. That is mostly a large one,
 * and whoever is waiting behind it should not wait for both. */
static int after_commit(void *context, sqlite3 *db, const char *name, int wal_pages)
{
    struct sql *sql = context;
    sql->late_commits = wal_pages < WAL_PAGES ? 0 : sql->late_commits + 1;
    if (sql->late_commits > CHECKPOINT_DELAY && sqlite3_wal_checkpoint(db, name) == SQLITE_OK)
        sql->late_commits = 0;
    return SQLITE_OK; /* the commit stands, whatever became of the checkpoint */
}

/* ---- Opening ---- */

/* Prepares the statements before `end` that have not been prepared yet. */
static bool prepare(struct sql *sql, enum sql_statement end, struct fault *fault)
{
    static const char *const texts[] = {
#define X(identifier, text) (text),
        SQL_STATEMENTS(X) SQL_RECORD_STATEMENTS(X)
#undef X
    };
    for (size_t i = 0; i < end; i++)
        if (!sql->statements[i] &&
            sqlite3_prepare_v2(sql->db, texts[i], -1, &sql->statements[i], NULL) != SQLITE_OK)
            return sql_fail(sql, fault);
    return true;
}

/* It asks the file each time, since an earlier migration may have been rolled back. */
bool sql_need_records(struct sql *sql, struct fault *fault)
{
    int64_t format;
    return read_number(sql, "PRAGMA user_version", &format, fault) &&
           (format >= FORMAT_OF_RECORDS || sql_execute(sql, migration_to_records, fault)) &&
           prepare(sql, SQL_STATEMENT_COUNT, fault);
}

static bool check_format(struct sql *sql, int64_t *has_records, struct fault *fault)
{
    int64_t id, format, tables;
    if (!read_number(sql, "PRAGMA application_id", &id, fault) ||
        !read_number(sql, "PRAGMA user_version", &format, fault) ||
        !read_number(sql, "SELECT count(*) FROM sqlite_schema", &tables, fault) ||
        !read_number(sql, "SELECT count(*) FROM sqlite_schema WHERE name = 'records'", has_records,
                     fault))
        return false;
    if (tables && id != DATABASE_APPLICATION_ID)
        return fail(fault, FAULT_STORAGE, "its boards.db is another program's database");
    if (format > DATABASE_FORMAT)
        return fail(
            fault, FAULT_WRONG_VERSION,
            "its database has format version %d, and this rasterd reads only up to version %d",
            (int)format, DATABASE_FORMAT);
    if (format == FORMAT_OF_RECORDS && !*has_records)
        return fail(fault, FAULT_WRONG_VERSION,
                    "its database is marked as format version %d, but has no table \"records\"",
                    (int)format);

    /* FULL, so that an acknowledged write outlasts a power cut too. */
    struct buffer text = {0};
    if (!sqlite3_db_readonly(sql->db, "main"))
        buffer_printf(&text, "PRAGMA journal_mode = WAL;");
    buffer_printf(&text, "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608;"
                         "PRAGMA secure_delete = FAST;");
    if (!tables)
        buffer_printf(&text,
                      "BEGIN; %s PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                      schema, DATABASE_APPLICATION_ID, FORMAT_OF_BOARDS);
    bool good = sql_execute(sql, buffer_text(&text), fault);
    buffer_finish(&text);
    return good;
}

static bool set_up(struct sql *sql, struct fault *fault)
{
    int64_t has_records;
    sqlite3_busy_timeout(sql->db, (int)timeout_ms(TIMEOUT_LOCK));
    sqlite3_wal_hook(sql->db, after_commit, sql);
    if (sql->sharing == SQL_EXCLUSIVE &&
        !sql_execute(sql, "PRAGMA locking_mode = EXCLUSIVE", fault))
        return false;
    if (!check_format(sql, &has_records, fault) ||
        !read_number(sql, "PRAGMA page_size", &sql->page_size, fault) ||
        !read_size(sql, &sql->size, fault))
        return false;
    int chunk = (int)sql->page_size; /* without one, SQLite ignores a hint of the file's size */
    sqlite3_file_control(sql->db, "main", SQLITE_FCNTL_CHUNK_SIZE, &chunk);
    grow_file(sql, sql->size); /* for what the log holds already, if there is room */
    return prepare(sql, has_records ? SQL_STATEMENT_COUNT : SQL_PUT_RECORD, fault);
}

bool sql_open(struct sql *sql, const char *path, enum sql_sharing sharing, struct fault *fault)
{
    *sql = (struct sql){.sharing = sharing};
    if (sqlite3_open(path, &sql->db) == SQLITE_OK ? set_up(sql, fault) : sql_fail(sql, fault))
        return true;
    sql_close(sql);
    return false;
}

void sql_close(struct sql *sql)
{
    for (size_t i = 0; i < SQL_STATEMENT_COUNT; i++)
        sqlite3_finalize(sql->statements[i]);
    sqlite3_close(sql->db);
    *sql = (struct sql){.trouble = sql->trouble};
}
