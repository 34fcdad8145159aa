/* A connection to a boards.db: its schema, its prepared statements and its transactions. Functions
 * that return bool fill the fault when they fail, and set `trouble` to the kind of failure. */
#pragma once

#include <sqlite3.h>

#include "bytes.h"
#include "fault.h"

enum {
    /* A file stays at the first format, which older releases read, until it needs the second. */
    FORMAT_OF_BOARDS = 1,
    FORMAT_OF_RECORDS = 2,
    DATABASE_FORMAT = FORMAT_OF_RECORDS,  /* the newest */
    DATABASE_APPLICATION_ID = 0x52535452, /* "RSTR" */
};

/* X(identifier, SQL); ?1 is always the board's name. */
#define SQL_STATEMENTS(X)                                                                       \
    X(BEGIN, "BEGIN IMMEDIATE")                                                                 \
    X(COMMIT, "COMMIT")                                                                         \
    X(PUT_BOARD, "REPLACE INTO boards VALUES (?1, ?2, ?3, ?4, ?5, ?6)")                         \
    X(PUT_PART, "REPLACE INTO parts VALUES (?1, ?2, ?3, ?4, ?5)")                               \
    X(ERASE_BOARD, "DELETE FROM boards WHERE name = ?1")                                        \
    X(ERASE_PARTS, "DELETE FROM parts WHERE name = ?1")                                         \
    X(ERASE_OPS, "DELETE FROM parts WHERE name = ?1 AND kind = 'ops' AND at >= ?2")             \
    X(ERASE_STATE, "DELETE FROM parts WHERE name = ?1 AND kind = 'state'")                      \
    X(ERASE_SOME_PARTS, "DELETE FROM parts WHERE rowid IN (SELECT rowid FROM parts WHERE name " \
                        "NOT IN (SELECT name FROM boards) LIMIT 16)")                           \
    X(SET_ASIDE, "INSERT INTO set_aside SELECT name, datetime(), ?2, kind, at, crc, data FROM " \
                 "parts WHERE name = ?1")                                                       \
    X(GET_BOARDS, "SELECT name, clock, signal, width, height FROM boards ORDER BY name DESC")   \
    X(GET_SIZE, "SELECT size FROM boards WHERE name = ?1")                                      \
    X(GET_PARTS, "SELECT kind, at, crc, data FROM parts WHERE name = ?1 ORDER BY kind, at")

/* These are NULL until the file has the table `records`. */
#define SQL_RECORD_STATEMENTS(X)                                                                 \
    X(PUT_RECORD, "REPLACE INTO records VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)")                    \
    X(ERASE_RECORD, "DELETE FROM records WHERE (name, lab, kind, number) = (?1, ?2, ?3, ?4)")    \
    X(ERASE_RECORD_AT, "DELETE FROM records WHERE rowid = ?1")                                   \
    X(SET_RECORD_ASIDE, "INSERT INTO set_aside SELECT name, datetime(), 'a record is damaged', " \
                        "lab || '/' || kind, number, crc, data FROM records WHERE rowid = ?1")   \
    X(GET_RECORDS, "SELECT name, lab, kind, number, time, crc, data, rowid FROM records")

enum sql_statement {
#define X(identifier, text) SQL_##identifier,
    SQL_STATEMENTS(X)
    SQL_RECORD_STATEMENTS(X)
#undef X
        SQL_STATEMENT_COUNT
};

enum sql_trouble {
    TROUBLE_OTHER,
    TROUBLE_LOCKED,  /* by another program, for longer than we wait */
    TROUBLE_NO_ROOM, /* or another error of the disk, which SQLite does not always tell apart */
    TROUBLE_DAMAGED, /* SQLite cannot make sense of a page */
};

enum sql_sharing {
    SQL_SHARED,
    SQL_EXCLUSIVE, /* needs no room for boards.db-shm, but no other program can read the file */
};

/* Zeroed, it is closed. It must not move while it is open. */
struct sql {
    sqlite3 *db;
    sqlite3_stmt *statements[SQL_STATEMENT_COUNT];
    enum sql_sharing sharing;
    enum sql_trouble trouble; /* of the latest failure */
    int64_t page_size;
    int64_t size;          /* of the database in bytes, as of our latest commit */
    unsigned late_commits; /* since a checkpoint became due */
};

/* Makes the file and its tables if need be, and refuses another program's or a newer release's.
 * After a failure it is closed. */
bool sql_open(struct sql *sql, const char *path, enum sql_sharing sharing, struct fault *fault);
/* The last connection to close moves the write-ahead log into the file, and removes the log. */
void sql_close(struct sql *sql);

/* Fails with SQLite's latest error. */
bool sql_fail(struct sql *sql, struct fault *fault);
bool sql_execute(struct sql *sql, const char *text, struct fault *fault);
/* The statement with the name bound, which must last until the statement is reset. */
sqlite3_stmt *sql_about(struct sql *sql, enum sql_statement which, const char *name);
/* Runs a statement that gives no rows, and resets it. */
bool sql_perform(struct sql *sql, sqlite3_stmt *statement, struct fault *fault);
/* Both of those, for a statement that needs no more than the name. */
bool sql_run(struct sql *sql, enum sql_statement which, const char *name, struct fault *fault);
/* Data is stored in the column after its checksum. The index is the checksum's. Bound data must
 * last until the statement is reset. Reading returns whether the checksum is right. */
void sql_bind_data(sqlite3_stmt *statement, int index, struct reader data);
bool sql_read_data(sqlite3_stmt *row, int index, struct reader *data);

/* Reads the whole file, and fails if its structure is damaged. */
bool sql_check_pages(struct sql *sql, struct fault *fault);

bool sql_begin(struct sql *sql, struct fault *fault);
/* Commits, having first made sure that the file has room for all that the log will hold. Unless
 * may_grow, it fails for a transaction that needed more than the file's free pages. */
bool sql_commit(struct sql *sql, bool may_grow, struct fault *fault);
/* Brings the file to FORMAT_OF_RECORDS if need be. That is a part of the transaction, so a failure
 * or a crash leaves the file as it was. */
bool sql_need_records(struct sql *sql, struct fault *fault);
/* Does nothing outside a transaction. */
void sql_roll_back(struct sql *sql);

/* Gives the disk back what the log and any failed commit took. It does not wait for other programs,
 * and returns whether the log is now empty. */
bool sql_empty_log(struct sql *sql);
