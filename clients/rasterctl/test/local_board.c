#include "local_board.h"

/* Finishes the postmortem. */
static void keep(struct failure_files *files, struct report *report, struct postmortem *postmortem,
                 bool is_of_program)
{
    struct failed_board board = {json_object_get(postmortem->findings, "findings"),
                                 buffer_reader(&postmortem->recording), postmortem->moment,
                                 is_of_program};
    failure_files_keep(files, report, &board);
    postmortem_finish(postmortem);
}

void local_board_keep(struct failure_files *files, struct report *report, struct machine *machine,
                      const struct expectation *expectation)
{
    struct postmortem postmortem = {0};
    postmortem_take(&postmortem, machine, expectation ? expectation->moment : NULL);
    keep(files, report, &postmortem, expectation && judge_looks_at_program(expectation));
}

void local_board_keep_trail(struct failure_files *files, struct report *report,
                            const struct trail *trail)
{
    struct postmortem postmortem = {0};
    struct unended_inputs inputs = {trail->archive, trail->is_trimmed,
                                    reader_of(trail->ops.data, trail->last_request),
                                    buffer_reader(&trail->ops)};
    reader_bytes(&inputs.unended, trail->last_request);
    if (!trail->has_gap && postmortem_take_unended(&postmortem, &inputs))
        keep(files, report, &postmortem, false);
}
