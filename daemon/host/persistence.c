#include "persistence.h"

#include <stdlib.h>
#include <string.h>

#include "costs.h"
#include "footprint.h"

/* Small saves are stored again in one piece once they add up to this many bytes. In a class they
 * lie a page apart, so thousands would make a board slow to load and to erase. */
enum {
    PIECE_SIZE = 4096
};

static void set_on_disk(struct persistence *persistence, bool on_disk)
{
    persistence->shared->stored_boards += (size_t)on_disk - persistence->on_disk;
    persistence->on_disk = on_disk;
}

void persistence_adopt(struct persistence *persistence, struct summary summary)
{
    persistence->state = PERSISTENCE_UNLOADED;
    persistence->summary = summary;
    set_on_disk(persistence, true);
}

void persistence_drop_playback(struct persistence *persistence)
{
    if (persistence->playback)
        playback_finish(persistence->playback);
    free(persistence->playback);
    persistence->playback = NULL;
    recorder_finish(&persistence->history);
}

/* A board counts against the cap from the moment that it is made, not from its first commit. */
void persistence_observe(struct persistence *persistence, const struct hosted_board *board)
{
    bool has_place = persistence->on_disk || persistence->state == PERSISTENCE_SAVING ||
                     (board->machine && board->is_stored);
    persistence->shared->stored_places += (size_t)has_place - persistence->has_place;
    persistence->has_place = has_place;
    persistence->changes_seen = board->changes;
}

bool persistence_check_place(const struct persistence *persistence, struct fault *fault)
{
    return persistence->has_place || persistence->shared->stored_places < STORED_BOARDS_MAX ||
           fail(fault, FAULT_LIMIT, "this daemon stores at most %d boards; delete one first",
                STORED_BOARDS_MAX);
}

bool persistence_is_unloaded(const struct persistence *persistence)
{
    return persistence->state != PERSISTENCE_IN_MEMORY && persistence->state != PERSISTENCE_SAVING;
}

bool persistence_wants_op(const struct persistence *persistence)
{
    if (persistence_is_unloaded(persistence))
        return persistence->state == PERSISTENCE_LOAD_DUE;
    return persistence->changes_seen != persistence->changes_sent || persistence->must_rewrite;
}

bool persistence_has_op_out(const struct persistence *persistence)
{
    return persistence->state == PERSISTENCE_SAVING || persistence->state == PERSISTENCE_LOADING;
}

size_t persistence_footprint(const struct persistence *persistence)
{
    const struct playback *playback = persistence->playback;
    return persistence->bytes_out + footprint_of_recorder(&persistence->history) +
           (playback ? footprint_of_machine(playback->machine) : 0);
}

/* ---- Saving ---- */

static void pack_more(struct persistence *persistence, const struct buffer *ops,
                      struct storage_op *op)
{
    op->offset = persistence->ops_sent;
    if (ops->size - persistence->ops_joined >= PIECE_SIZE) {
        op->offset = persistence->ops_joined;
        persistence->ops_joined = ops->size;
    }
    if (ops->size > op->offset)
        buffer_put(&op->history.ops, ops->data + op->offset, ops->size - op->offset);
}

static void pack_board(struct persistence *persistence, struct hosted_board *board,
                       struct storage_op *op)
{
    const struct recorder *history = snapshot_history(board->machine);
    bool whole = persistence->must_rewrite || board->generation != persistence->generation_sent ||
                 history->turnovers != persistence->turnovers;
    op->kind = whole ? STORAGE_OP_SAVE_WHOLE : STORAGE_OP_SAVE_MORE;
    op->summary = hosted_board_summary(board);
    if (board->clock == CLOCK_HELD) /* which does not outlast its connection */
        op->summary.clock = board->clock_before_hold;

    if (whole) {
        recorder_copy(&op->history, history);
        persistence->ops_joined = history->ops.size;
    } else {
        pack_more(persistence, &history->ops, op);
    }
    if (whole || persistence->work > REPLAY_BUDGET + (long)persistence->state_size) {
        snapshot_put_state(board->machine, &op->state);
        persistence->state_size = op->state.size;
        persistence->work = 0;
    }
    persistence->ops_sent = history->ops.size;
    persistence->turnovers = history->turnovers;
}

static void catch_up_with(struct persistence *persistence, const struct hosted_board *board)
{
    persistence->changes_sent = board->changes;
    persistence->generation_sent = board->generation;
    persistence->must_rewrite = false;
}

struct storage_op *persistence_begin_op(struct persistence *persistence, struct hosted_board *board)
{
    struct storage_op *op = must_alloc(sizeof *op);
    memcpy(op->name, board->name, sizeof op->name);
    if (persistence->state == PERSISTENCE_LOAD_DUE) {
        op->kind = STORAGE_OP_LOAD;
        persistence->state = PERSISTENCE_LOADING;
        persistence->shared->loads++;
        return op;
    }
    op->kind = STORAGE_OP_ERASE;
    if (board->machine)
        pack_board(persistence, board, op);
    op->damage = persistence->damage;
    persistence->damage.code = FAULT_NONE;
    persistence->state = PERSISTENCE_SAVING;
    persistence->bytes_out = footprint_of_recorder(&op->history) + op->state.size;
    catch_up_with(persistence, board);
    return op;
}

static bool end_save(struct persistence *persistence, const struct storage_op *op,
                     struct fault *fault)
{
    persistence->state = PERSISTENCE_IN_MEMORY;
    persistence->bytes_out = 0;
    if (op->fault.code)
        return fail(fault, FAULT_STORAGE,
                    "the board could not be stored (%.200s): it is back at its last stored state, "
                    "so send this request again later, from the place that this error names",
                    op->fault.message);
    set_on_disk(persistence, op->kind != STORAGE_OP_ERASE);
    persistence->summary = op->summary;
    return true;
}

void persistence_roll_back(struct persistence *persistence, const struct hosted_board *board)
{
    persistence->state = persistence->on_disk ? PERSISTENCE_UNLOADED : PERSISTENCE_IN_MEMORY;
    catch_up_with(persistence, board);
}

/* ---- Loading ---- */

void persistence_give_up_loading(struct persistence *persistence)
{
    persistence_drop_playback(persistence);
    persistence->state = PERSISTENCE_UNLOADED;
}

static bool fail_to_load(struct persistence *persistence, const struct fault *cause,
                         struct fault *fault)
{
    persistence_drop_playback(persistence);
    persistence->state = PERSISTENCE_UNREADABLE;
    if (cause->code == FAULT_STORAGE || cause->code == FAULT_WRONG_VERSION)
        return fail(fault, FAULT_STORAGE, "the stored board could not be read: %.300s",
                    cause->message);
    persistence->state = PERSISTENCE_IN_MEMORY;
    persistence->damage = *cause;
    persistence->must_rewrite = true;
    return fail(fault, FAULT_STORAGE,
                "the stored board is damaged (%.200s): it is set aside, and the next write makes a "
                "new one",
                cause->message);
}

static bool end_load(struct persistence *persistence, struct storage_op *op, struct fault *fault)
{
    persistence->shared->loads--;
    if (op->fault.code)
        return fail_to_load(persistence, &op->fault, fault);
    persistence->state = PERSISTENCE_REPLAYING;
    persistence->history = op->history;
    op->history = (struct recorder){0};
    persistence->state_size = op->state.size;
    persistence->playback = must_alloc(sizeof *persistence->playback);
    struct reader rest = buffer_reader(&persistence->history.ops);
    reader_bytes(&rest, op->offset);
    struct fault cause;
    return playback_resume(persistence->playback, buffer_reader(&op->state), rest, &cause) ||
           fail_to_load(persistence, &cause, fault);
}

bool persistence_end_op(struct persistence *persistence, struct storage_op *op, struct fault *fault)
{
    bool good = op->kind == STORAGE_OP_LOAD ? end_load(persistence, op, fault)
                                            : end_save(persistence, op, fault);
    recorder_finish(&op->history);
    buffer_finish(&op->state);
    buffer_finish(&op->history_file);
    buffer_finish(&op->next_file);
    buffer_finish(&op->state_file);
    free(op);
    return good;
}

bool persistence_replay(struct persistence *persistence, struct hosted_board *board)
{
    return playback_proceed(persistence->playback, &board->budget);
}

void persistence_install(struct persistence *persistence, struct hosted_board *board)
{
    hosted_board_swap(board, persistence->playback->machine);
    persistence->playback->machine = NULL;
    persistence->ops_sent = persistence->ops_joined = persistence->history.ops.size;
    persistence->turnovers = persistence->history.turnovers;
    snapshot_give_history(board->machine, &persistence->history);
    board->clock = board->clock_before_hold = persistence->summary.clock;
    persistence_drop_playback(persistence);
    persistence->state = PERSISTENCE_IN_MEMORY;
    catch_up_with(persistence, board);
}
