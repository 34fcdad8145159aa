#include "postmortem.h"

#include <limits.h>
#include <stdio.h>

#include "findings.h"
#include "graded_board.h"
#include "replay.h"
#include "snapshot.h"

enum {
    UNENDED_WORK = 2000000 /* in the units of machine_costs.h */
};

void postmortem_take(struct postmortem *postmortem, struct machine *machine, const char *moment)
{
    struct moment_name name;
    struct fault fault;
    if (!moment || !moment_parse(reader_of_text(moment), &name, &fault) ||
        !history_reaches(machine, name, &fault))
        name = moment_name_of(history_last(machine));
    snprintf(postmortem->moment, sizeof postmortem->moment, "%s", moment_format(name).text);
    snapshot_write_recording(machine, &postmortem->recording);

    struct replay *replay = replay_create();
    long budget = LONG_MAX;
    if (replay_seek(replay, machine, name, &budget, &fault) == WORK_DONE)
        postmortem->findings = findings_describe(replay_machine(replay), &budget);
    replay_destroy(replay);
}

static void perform_ops(struct graded_board *board, struct reader ops)
{
    struct fault fault;
    for (struct op op; ops.left && op_decode(&ops, &op, &fault);) {
        if (op.code != OP_LOAD && !graded_board_perform(board, &op, &fault))
            return;
    }
}

bool postmortem_take_unended(struct postmortem *postmortem, const struct unended_inputs *inputs)
{
    struct playback playback = {0};
    struct fault fault;
    bool good = !inputs->archive.left ||
                playback_init(&playback, inputs->archive.at, inputs->archive.left, &fault);
    if (good) {
        /* What a daemon has come to the end of needs no limit. */
        struct graded_board board = {playback.machine ? playback.machine : machine_create(),
                                     inputs->unended.left ? LONG_MAX : UNENDED_WORK,
                                     .player.ops = playback.archive.ops};
        playback.machine = NULL;
        graded_board_play_to_end(&board, inputs->trim, &fault);
        perform_ops(&board, inputs->ended);
        board.work = UNENDED_WORK;
        perform_ops(&board, inputs->unended);
        postmortem_take(postmortem, board.machine, NULL);
        machine_destroy(board.machine);
    }
    playback_finish(&playback);
    return good;
}

void postmortem_finish(struct postmortem *postmortem)
{
    json_decref(postmortem->findings);
    buffer_finish(&postmortem->recording);
}
