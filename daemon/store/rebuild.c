#include "rebuild.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "salvage.h"
#include "sql.h"
#include "wire.h"

/* A row is known by the types of its columns, since the page that named its table may be lost. */
enum table {
    BOARDS,
    PARTS,
    RECORDS,
    SET_ASIDE,
    TABLE_COUNT
};

static const struct {
    const char *types; /* as far as they are fixed */
    size_t columns;
    const char *insert;
} tables[TABLE_COUNT] = {
    [BOARDS] = {"tiiiii", 6, "INSERT OR IGNORE INTO boards VALUES (?, ?, ?, ?, ?, ?)"},
    [PARTS] = {"ttiib", 5, "INSERT OR IGNORE INTO parts VALUES (?, ?, ?, ?, ?)"},
    [RECORDS] = {"tttiiib", 7, "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?, ?, ?)"},
    [SET_ASIDE] = {"ttt", 7, "INSERT INTO set_aside VALUES (?, ?, ?, ?, ?, ?, ?)"},
};

/* A board's size is where its operations end, or with none of those where its state was taken. Its
 * clock cannot be known, and a stepped one changes nothing by itself. */
static const char make_lost_boards[] =
    "INSERT INTO boards SELECT name, 0, 0, 0, 0, max(at + iif(kind = 'ops', length(data), 0))"
    "  FROM parts WHERE name NOT IN (SELECT name FROM boards) GROUP BY name"
    "  HAVING sum(kind = 'state')";
_Static_assert(CLOCK_STEPPED == 0, "as in make_lost_boards");

static const char set_other_parts_aside[] =
    "INSERT INTO set_aside SELECT name, datetime(), 'the board''s row and state are lost', kind,"
    "  at, crc, data FROM parts WHERE name NOT IN (SELECT name FROM boards);"
    "DELETE FROM parts WHERE name NOT IN (SELECT name FROM boards)";

struct copy {
    struct sql sql;
    sqlite3_stmt *inserts[TABLE_COUNT];
    unsigned boards;
    bool found_whole_part;
    struct fault *fault;
};

static bool fail_system(struct fault *fault)
{
    char reason[100];
    return fail(fault, FAULT_STORAGE, "%s", strerror_r(errno, reason, sizeof reason));
}

static void bind_row(sqlite3_stmt *insert, const struct salvaged_row *row)
{
    for (int i = 0; row->types[i]; i++) {
        struct reader bytes = row->bytes[i];
        if (row->types[i] == 'i')
            sqlite3_bind_int64(insert, i + 1, row->integers[i]);
        else if (row->types[i] == 't')
            sqlite3_bind_text(insert, i + 1, (const char *)bytes.at, (int)bytes.left,
                              SQLITE_STATIC);
        else if (row->types[i] == 'b')
            sqlite3_bind_blob(insert, i + 1, bytes.at, (int)bytes.left, SQLITE_STATIC);
        else
            sqlite3_bind_null(insert, i + 1);
    }
}

/* So a file gets the table `records` only if it has some. */
static bool prepare_insert(struct copy *copy, enum table table)
{
    struct sql *sql = &copy->sql;
    if (copy->inserts[table])
        return true;
    if (table == RECORDS && !sql_need_records(sql, copy->fault))
        return false;
    return sqlite3_prepare_v2(sql->db, tables[table].insert, -1, &copy->inserts[table], NULL) ==
               SQLITE_OK ||
           sql_fail(sql, copy->fault);
}

static bool copy_row(void *context, const struct salvaged_row *row)
{
    struct copy *copy = context;
    size_t table = 0;
    while (table < TABLE_COUNT && (strlen(row->types) != tables[table].columns ||
                                   !starts_with(row->types, tables[table].types)))
        table++;
    struct fault ignored;
    if (table == TABLE_COUNT ||
        !board_name_check((const char *)row->bytes[0].at, row->bytes[0].left, &ignored))
        return true;
    if (!prepare_insert(copy, (enum table)table))
        return false;
    bind_row(copy->inserts[table], row);
    if (!sql_perform(&copy->sql, copy->inserts[table], copy->fault))
        return false;
    if (table == BOARDS)
        copy->boards += (unsigned)sqlite3_changes(copy->sql.db);
    size_t data = tables[table].columns - 1; /* which follows its checksum */
    if ((table == PARTS || table == RECORDS) && !copy->found_whole_part)
        copy->found_whole_part = row->integers[data - 1] ==
                                 (int64_t)crc32_z(0, row->bytes[data].at, row->bytes[data].left);
    return true;
}

static bool copy_rows(struct copy *copy, int old, struct rebuild_result *result)
{
    struct sql *sql = &copy->sql;
    struct fault *fault = copy->fault;
    struct salvage_header header = salvage_read_header(old);
    if (header.is_whole &&
        (header.application_id != DATABASE_APPLICATION_ID || header.user_version > DATABASE_FORMAT))
        return fail(fault, FAULT_STORAGE, "it is another program's, or a newer release's");

    /* A draft needs no log, which would double the room that it takes. */
    if (!sql_execute(sql, "PRAGMA journal_mode = MEMORY", fault) || !sql_begin(sql, fault) ||
        !salvage_rows(old, copy_row, copy))
        return false;
    if (!header.is_whole && !copy->found_whole_part)
        return fail(fault, FAULT_STORAGE, "no part of any board is in it");
    if (!sql_execute(sql, make_lost_boards, fault))
        return false;
    result->clocks_lost = (unsigned)sqlite3_changes(sql->db);
    result->boards = copy->boards + result->clocks_lost;
    return sql_execute(sql, set_other_parts_aside, fault) && sql_commit(sql, true, fault) &&
           sql_execute(sql, "PRAGMA journal_mode = WAL", fault);
}

static bool write_draft(int folder, const char *draft, struct rebuild_result *result,
                        struct fault *fault)
{
    int old = openat(folder, "boards.db", O_RDONLY | O_CLOEXEC);
    if (old < 0)
        return fail_system(fault);
    struct copy copy = {.fault = fault};
    bool good = sql_open(&copy.sql, draft, SQL_EXCLUSIVE, fault) && copy_rows(&copy, old, result);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        sqlite3_finalize(copy.inserts[i]);
    sql_close(&copy.sql);
    struct stat status;
    if (good && fstat(old, &status) == 0)
        chmod(draft, status.st_mode & ACCESSPERMS);
    close(old);
    return good;
}

static void remove_draft(int folder)
{
    static const char *const names[] = {"boards.db.new-wal", "boards.db.new-journal",
                                        "boards.db.new"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        unlinkat(folder, names[i], 0);
}

/* The log stays if another program has the file open, or if it could not be moved into the file.
 * The copy would then lack its commits, and SQLite would take it for the new file's log. */
static bool check_no_log(int folder, struct fault *fault)
{
    return faccessat(folder, "boards.db-wal", F_OK, 0) < 0 ||
           fail(fault, FAULT_STORAGE,
                "another program has it open, or the disk is full or read-only");
}

static bool replace_file(int folder, struct rebuild_result *result, struct fault *fault)
{
    int linked;
    unsigned number = 0;
    do {
        snprintf(result->kept_as, sizeof result->kept_as, "boards.db.damaged-%u", ++number);
        linked = linkat(folder, "boards.db", folder, result->kept_as, 0);
    } while (linked < 0 && errno == EEXIST);
    if (linked < 0)
        return fail_system(fault);
    if (renameat(folder, "boards.db.new", folder, "boards.db") < 0) {
        fail_system(fault);
        unlinkat(folder, result->kept_as, 0);
        return false;
    }
    fsync(folder);
    return true;
}

bool rebuild_database(int folder, const char *path, struct rebuild_result *result,
                      struct fault *fault)
{
    char *draft = must_printf("%s.new", path);
    remove_draft(folder); /* that a crash left */
    bool good = check_no_log(folder, fault) && write_draft(folder, draft, result, fault) &&
                check_no_log(folder, fault) && replace_file(folder, result, fault);
    remove_draft(folder);
    free(draft);
    return good;
}
