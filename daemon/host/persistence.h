/* Keeping one named board in storage: what to save, loading on first use, and the way back after a
 * failure. It knows no client and no file. It watches the board's count of changes, and trades
 * storage operations with whoever has the disk.
 *
 * What is stored is the board's recording, which only grows at its end, and now and then a state
 * from which the rest of the recording is quick to play. */
#pragma once

#include "shared.h"
#include "snapshot.h"
#include "storage_op.h"

/*             +------- it is stored -------+
 *             v                            |
 *     +-> IN_MEMORY -- it has changed --> SAVING
 *     |       | it is unused               | the commit fails
 *     |       v                            |
 *     |    UNLOADED <----------------------+
 *     |       | it is wanted
 *     |       v
 *     |    LOAD_DUE <-- a command comes -- UNREADABLE
 *     |       v                               ^
 *     |    LOADING ----- the disk fails ------+
 *     |       v
 *     +-- REPLAYING ---- there is no room --> UNLOADED
 *
 * A board that does not exist counts as IN_MEMORY, and so does one that has proved damaged. */
enum persistence_state {
    PERSISTENCE_IN_MEMORY,
    PERSISTENCE_SAVING,
    PERSISTENCE_UNLOADED,
    PERSISTENCE_LOAD_DUE,
    PERSISTENCE_LOADING,
    PERSISTENCE_REPLAYING,
    PERSISTENCE_UNREADABLE,
};

/* Zeroed but for `shared`, it has nothing on disk. */
struct persistence {
    struct host_shared *shared;
    enum persistence_state state;
    bool on_disk;
    bool has_place;         /* among the stored boards: it is on disk, or will be */
    struct summary summary; /* as last stored */

    uint64_t changes_seen, changes_sent; /* the board's count: as last observed, and as last sent */
    uint64_t generation_sent;
    bool must_rewrite;   /* though the board has not changed */
    struct fault damage; /* of what is on disk, which is to be set aside; or code 0 */
    unsigned turnovers;  /* the recorder's, when last sent */
    size_t ops_sent, state_size;
    size_t ops_joined; /* from here on they are stored in small pieces */
    long work;         /* since the last stored state */
    size_t bytes_out;  /* in the operation that is under way */

    struct playback *playback; /* while REPLAYING */
    struct recorder history;
};

/* For a board that storage had at the start. */
void persistence_adopt(struct persistence *persistence, struct summary summary);
/* Frees what a load holds while it is REPLAYING, which is all the memory that there is to free. */
void persistence_drop_playback(struct persistence *persistence);
/* Looks at the board, after anything may have been done to it. */
void persistence_observe(struct persistence *persistence, const struct hosted_board *board);

/* Fails if a new board could not be stored, for the cap on their number. */
bool persistence_check_place(const struct persistence *persistence, struct fault *fault);
/* Whether the board exists, but only on disk. */
bool persistence_is_unloaded(const struct persistence *persistence);
/* Whether an operation is wanted, and whether one is under way. */
bool persistence_wants_op(const struct persistence *persistence);
bool persistence_has_op_out(const struct persistence *persistence);
size_t persistence_footprint(const struct persistence *persistence);

/* The operation that is wanted, while none is under way and no list is half applied. */
struct storage_op *persistence_begin_op(struct persistence *persistence,
                                        struct hosted_board *board);
/* Takes its result, and frees it. If it fails, the fault is for everyone who waits on the board. A
 * save that failed must be followed by persistence_roll_back(). */
bool persistence_end_op(struct persistence *persistence, struct storage_op *op,
                        struct fault *fault);
/* Whatever came since the last good commit is forgotten. The caller has dropped the machine. */
void persistence_roll_back(struct persistence *persistence, const struct hosted_board *board);

/* While REPLAYING, plays on until the board's budget is spent. True once the end is reached. */
bool persistence_replay(struct persistence *persistence, struct hosted_board *board);
/* Then one of these two ends the loading. */
void persistence_install(struct persistence *persistence, struct hosted_board *board);
void persistence_give_up_loading(struct persistence *persistence);
