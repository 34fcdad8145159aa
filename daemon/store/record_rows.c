#include "record_rows.h"

#include <string.h>

#include "log.h"

static const char *const kind_names[] = {
#define X(identifier, name) (name),
    ENTRY_KINDS(X)
#undef X
};

struct record_save *record_save_of(const struct storage_op *storage_op)
{
    return storage_op->host ? NULL : ((const struct record_op *)storage_op)->save;
}

bool record_rows_write(struct sql *sql, const struct record_save *save, struct fault *fault)
{
    bool good = !save->count || sql_need_records(sql, fault);
    for (size_t i = 0; good && i < save->count; i++) {
        const struct entry *entry = save->entries[i];
        bool erases = i < save->erase_count;
        sqlite3_stmt *row =
            sql_about(sql, erases ? SQL_ERASE_RECORD : SQL_PUT_RECORD, save->record->board);
        sqlite3_bind_text(row, 2, save->record->lab, -1, SQLITE_STATIC);
        sqlite3_bind_text(row, 3, kind_names[entry->kind], -1, SQLITE_STATIC);
        sqlite3_bind_int64(row, 4, entry->number);
        if (!erases) {
            sqlite3_bind_int64(row, 5, (sqlite3_int64)entry->time);
            sql_bind_data(row, 6, entry_data(entry));
        }
        good = sql_perform(sql, row, fault);
    }
    return good;
}

/* The text of a column if it is spelt as a board's name is, or NULL. */
static const char *name_in(sqlite3_stmt *row, int column)
{
    struct fault ignored;
    const char *name = (const char *)sqlite3_column_text(row, column);
    size_t size = (size_t)sqlite3_column_bytes(row, column);
    return name && size && board_name_check(name, size, &ignored) ? name : NULL;
}

static bool load_row(sqlite3_stmt *row, struct records *records)
{
    const char *board = name_in(row, 0), *lab = name_in(row, 1), *kind_name = name_in(row, 2);
    int64_t number = sqlite3_column_int64(row, 3), time = sqlite3_column_int64(row, 4);
    struct reader data;
    size_t kind = 0;
    while (kind_name && kind < ENTRY_KIND_COUNT && strcmp(kind_name, kind_names[kind]) != 0)
        kind++;
    if (!board || !lab || !kind_name || kind == ENTRY_KIND_COUNT || number < 0 ||
        number > INT32_MAX || time < 0 || !sql_read_data(row, 5, &data))
        return false;
    struct entry head = {
        .kind = (enum entry_kind)kind, .number = (uint32_t)number, .time = (uint64_t)time};
    records_add_stored(records, board, lab, &head, data);
    return true;
}

static struct printable printable_column(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return printable(text, (size_t)sqlite3_column_bytes(row, column));
}

/* If this fails, as on a full disk, the next start finds the rows again. */
static void set_aside(struct sql *sql, struct reader row_ids)
{
    struct fault ignored;
    bool good = sql_begin(sql, &ignored);
    while (good && row_ids.left) {
        sqlite3_int64 id = (sqlite3_int64)reader_u64(&row_ids);
        sqlite3_stmt *copy = sql->statements[SQL_SET_RECORD_ASIDE];
        sqlite3_stmt *erase = sql->statements[SQL_ERASE_RECORD_AT];
        sqlite3_bind_int64(copy, 1, id);
        sqlite3_bind_int64(erase, 1, id);
        good = sql_perform(sql, copy, &ignored) && sql_perform(sql, erase, &ignored);
    }
    if (good)
        sql_commit(sql, true, &ignored);
    sql_roll_back(sql);
}

bool record_rows_load(struct sql *sql, struct records *records, struct fault *fault)
{
    sqlite3_stmt *row = sql->statements[SQL_GET_RECORDS];
    if (!row)
        return true;
    struct buffer damaged = {0};
    int result;
    while ((result = sqlite3_step(row)) == SQLITE_ROW) {
        if (!records || load_row(row, records))
            continue;
        log_event("set-aside", "board %s, lab %s: %s %lld is damaged",
                  printable_column(row, 0).text, printable_column(row, 1).text,
                  printable_column(row, 2).text, sqlite3_column_int64(row, 3));
        buffer_put_u64(&damaged, (uint64_t)sqlite3_column_int64(row, 7));
    }
    bool good = result == SQLITE_DONE || sql_fail(sql, fault);
    sqlite3_reset(row);
    if (good && damaged.size)
        set_aside(sql, buffer_reader(&damaged));
    buffer_finish(&damaged);
    if (records)
        records_all_added(records);
    return good;
}
