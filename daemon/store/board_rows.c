#include "board_rows.h"

#include <string.h>

#include "archive.h"

/* ---- Writing ---- */

static bool put_part(struct sql *sql, struct storage_op *storage_op, const char *kind, size_t at,
                     const struct buffer *data, struct fault *fault)
{
    sqlite3_stmt *put = sql_about(sql, SQL_PUT_PART, storage_op->name);
    sqlite3_bind_text(put, 2, kind, -1, SQLITE_STATIC);
    sqlite3_bind_int64(put, 3, (sqlite3_int64)at);
    sql_bind_data(put, 4, buffer_reader(data));
    return sql_perform(sql, put, fault);
}

size_t board_rows_unpacked_size(const struct storage_op *storage_op)
{
    const struct recorder *history = &storage_op->history;
    if (storage_op->state_file.size)
        return 0;
    bool whole = storage_op->kind == STORAGE_OP_SAVE_WHOLE;
    return storage_op->state.size +
           (whole ? history->start.size + history->ops.size + history->next_start.size : 0);
}

/* The parts are stored as snapshot and recording files, so that each is of use by itself. */
void board_rows_pack(struct storage_op *storage_op)
{
    const struct recorder *history = &storage_op->history;
    const struct reader none = reader_of(NULL, 0);
    if (!board_rows_unpacked_size(storage_op))
        return;
    archive_write(&storage_op->state_file, ARCHIVE_SNAPSHOT, buffer_reader(&storage_op->state),
                  none);
    if (storage_op->kind != STORAGE_OP_SAVE_WHOLE)
        return;
    archive_write(&storage_op->history_file, ARCHIVE_RECORDING, buffer_reader(&history->start),
                  buffer_reader(&history->ops));
    if (history->next_offset)
        archive_write(&storage_op->next_file, ARCHIVE_SNAPSHOT, buffer_reader(&history->next_start),
                      none);
}

static bool put_ops(struct sql *sql, struct storage_op *storage_op, struct fault *fault)
{
    sqlite3_stmt *erase = sql_about(sql, SQL_ERASE_OPS, storage_op->name);
    sqlite3_bind_int64(erase, 2, (sqlite3_int64)storage_op->offset);
    return sql_perform(sql, erase, fault) &&
           put_part(sql, storage_op, "ops", storage_op->offset, &storage_op->history.ops, fault);
}

static bool put_history(struct sql *sql, struct storage_op *storage_op, struct fault *fault)
{
    const struct recorder *history = &storage_op->history;
    if (storage_op->kind == STORAGE_OP_SAVE_MORE)
        return !history->ops.size || put_ops(sql, storage_op, fault);
    return put_part(sql, storage_op, "history", 0, &storage_op->history_file, fault) &&
           (!history->next_offset ||
            put_part(sql, storage_op, "next", history->next_offset, &storage_op->next_file, fault));
}

static bool put_board(struct sql *sql, struct storage_op *storage_op, struct fault *fault)
{
    board_rows_pack(storage_op);
    size_t size = storage_op->offset + storage_op->history.ops.size;
    sqlite3_stmt *put = sql_about(sql, SQL_PUT_BOARD, storage_op->name);
    const struct summary *summary = &storage_op->summary;
    const sqlite3_int64 values[] = {summary->clock, summary->signal, summary->width,
                                    summary->height, (sqlite3_int64)size};
    for (int i = 0; i < (int)COUNT_OF(values); i++)
        sqlite3_bind_int64(put, 2 + i, values[i]);
    if (!sql_perform(sql, put, fault) || !put_history(sql, storage_op, fault))
        return false;
    return !storage_op->state.size ||
           (sql_run(sql, SQL_ERASE_STATE, storage_op->name, fault) &&
            put_part(sql, storage_op, "state", size, &storage_op->state_file, fault));
}

bool board_rows_write(struct sql *sql, struct storage_op *storage_op, struct fault *fault)
{
    if (storage_op->damage.code) {
        sqlite3_stmt *move = sql_about(sql, SQL_SET_ASIDE, storage_op->name);
        sqlite3_bind_text(move, 2, storage_op->damage.message, -1, SQLITE_STATIC);
        if (!sql_perform(sql, move, fault))
            return false;
    }
    if (storage_op->kind != STORAGE_OP_SAVE_MORE &&
        !sql_run(sql, SQL_ERASE_PARTS, storage_op->name, fault))
        return false;
    if (storage_op->kind == STORAGE_OP_ERASE)
        return sql_run(sql, SQL_ERASE_BOARD, storage_op->name, fault);
    return put_board(sql, storage_op, fault);
}

/* ---- Reading ---- */

static bool unpack_file(struct reader file, struct buffer *state, struct buffer *ops,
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

static bool load_part(sqlite3_stmt *row, struct storage_op *storage_op)
{
    struct recorder *history = &storage_op->history;
    const char *kind = (const char *)sqlite3_column_text(row, 0);
    size_t at = (size_t)sqlite3_column_int64(row, 1);
    struct reader data;
    if (!kind || !sql_read_data(row, 2, &data))
        return fail(&storage_op->fault, FAULT_MALFORMED, "a part's checksum is wrong");

    if (!strcmp(kind, "history"))
        return unpack_file(data, &history->start, &history->ops, &storage_op->fault);
    if (!strcmp(kind, "next")) {
        history->next_offset = at;
        return unpack_file(data, &history->next_start, NULL, &storage_op->fault);
    }
    if (!strcmp(kind, "state")) {
        storage_op->offset = at;
        return unpack_file(data, &storage_op->state, NULL, &storage_op->fault);
    }
    if (strcmp(kind, "ops") != 0 || at != history->ops.size)
        return fail(&storage_op->fault, FAULT_MALFORMED, "a part is missing or unknown");
    buffer_put(&history->ops, data.at, data.left);
    return true;
}

bool board_rows_load(struct sql *sql, struct storage_op *storage_op)
{
    struct recorder *history = &storage_op->history;
    history->start.size = history->ops.size = history->next_offset = 0; /* of an earlier try */
    storage_op->state.size = 0;
    storage_op->fault.code = FAULT_NONE;

    sqlite3_stmt *size = sql_about(sql, SQL_GET_SIZE, storage_op->name);
    sqlite3_stmt *parts = sql_about(sql, SQL_GET_PARTS, storage_op->name);
    int result = sqlite3_step(size);
    size_t expected = result == SQLITE_ROW ? (size_t)sqlite3_column_int64(size, 0) : SIZE_MAX;
    bool has_history = false;
    while (result == SQLITE_ROW && (result = sqlite3_step(parts)) == SQLITE_ROW &&
           load_part(parts, storage_op))
        has_history |= !strcmp((const char *)sqlite3_column_text(parts, 0), "history");

    if (result != SQLITE_ROW && result != SQLITE_DONE)
        sql_fail(sql, &storage_op->fault);
    else if (result == SQLITE_DONE &&
             (!has_history || !storage_op->state.size || history->ops.size != expected ||
              storage_op->offset > expected || history->next_offset > expected))
        fail(&storage_op->fault, FAULT_MALFORMED, "a part is missing");
    sqlite3_reset(size);
    sqlite3_reset(parts);
    return !storage_op->fault.code;
}

bool board_rows_exist(struct sql *sql, const char *name)
{
    sqlite3_stmt *size = sql_about(sql, SQL_GET_SIZE, name);
    int result = sqlite3_step(size);
    sqlite3_reset(size);
    return result != SQLITE_DONE;
}

bool board_rows_list(struct sql *sql, struct service *service, struct fault *fault)
{
    sqlite3_stmt *row = sql->statements[SQL_GET_BOARDS];
    int result;
    while ((result = sqlite3_step(row)) == SQLITE_ROW) {
        const char *name = (const char *)sqlite3_column_text(row, 0);
        unsigned clock = (unsigned)sqlite3_column_int(row, 1);
        struct summary summary = {clock < CLOCK_HELD ? (enum clock_mode)clock : CLOCK_LIVE,
                                  sqlite3_column_int(row, 2), (uint16_t)sqlite3_column_int(row, 3),
                                  (uint16_t)sqlite3_column_int(row, 4)};
        if (service && name && board_name_check(name, (size_t)sqlite3_column_bytes(row, 0), fault))
            service_add_stored_board(service, name, summary);
    }
    bool good = result == SQLITE_DONE || sql_fail(sql, fault);
    sqlite3_reset(row);
    return good;
}
