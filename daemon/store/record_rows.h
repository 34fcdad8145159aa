/* Students' records as rows of the table `records`, one for each entry. See "Size and format" in
 * docs/teachers/storage.md. */
#pragma once

#include "records.h"
#include "sql.h"
#include "storage_op.h"

/* A record's save goes through a batch as a storage operation that belongs to no host, so it shares
 * the boards' commits and their ways out of trouble. */
struct record_op {
    struct storage_op storage_op;
    struct record_save *save;
};

/* NULL for a board's. */
struct record_save *record_save_of(const struct storage_op *storage_op);

/* Within a transaction that the caller rolls back after a failure. */
bool record_rows_write(struct sql *sql, const struct record_save *save, struct fault *fault);
/* Gives the records every row that is whole, and sets the others aside. With no records, it only
 * checks that the rows can be read. */
bool record_rows_load(struct sql *sql, struct records *records, struct fault *fault);
