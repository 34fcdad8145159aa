/* One thing for storage to do to one board. It holds copies of all that it needs, so any thread may
 * carry it out while the board goes on. */
#pragma once

#include "hosted_board.h"
#include "recorder.h"

enum storage_op_kind {
    /* All of history, and state. */
    STORAGE_OP_SAVE_WHOLE,
    /* history.ops alone, in place of any saves from offset on; and state, unless it is empty. */
    STORAGE_OP_SAVE_MORE,
    STORAGE_OP_ERASE,
    /* Fills in history, state, and the offset in history.ops at which state was taken. */
    STORAGE_OP_LOAD,
};

struct storage_op {
    struct storage_op *next;
    struct host *host; /* whose it is */
    enum storage_op_kind kind;
    char name[WIRE_NAME_MAX + 1];
    struct summary summary;
    struct recorder history;
    struct buffer state;
    size_t offset;
    struct buffer history_file, next_file, state_file; /* storage's own: the same, compressed */
    /* Unless its code is 0, what is stored is damaged, and is first to be set aside, whole. */
    struct fault damage;
    /* The result, if it failed: "storage" for the disk, any other code for a damaged board. */
    struct fault fault;
    bool is_on_disk; /* after a save that failed: whether an earlier one of the board is there */
};
