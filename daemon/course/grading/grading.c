/* The course of a grading: the submission, then the script part by part. */
#include "grading.h"

#include <stdlib.h>
#include <string.h>

#include "cause.h"
#include "examiner.h"
#include "finding_table.h"
#include "snapshot.h"

/* The findings for a running CPU take some frames of work each time. A grading looks for no more
 * causes once it has spent this much on them, which keeps a wrong answer's Check short too. */
enum {
    CAUSE_WORK = 200000
};

const char *grading_finding_code(size_t index)
{
    return index < FINDING_CODES ? finding_kinds[index].code : NULL;
}

struct grader *grader_create(struct reader text, grader_file_reader *read_file, void *context,
                             struct fault *fault)
{
    struct grader_source source = {text, read_file, context, false, grading_finding_code};
    return grader_compile(&source, &(struct script_place){0}, fault);
}

/* One grading that is under way. */
struct marking {
    const struct grader *grader;
    struct grading *grading;
    struct script script;     /* of a submission that is text */
    struct playback playback; /* of one that is an archive */
    struct graded_board board;
    struct examiner examiner;
    long cause_work; /* that has been spent */
    long spare_work; /* that is left for the later parts */

    size_t part;
    const char *hint, *failure_name; /* as the script last gave them in this part, or NULL */
    bool is_stalled;                 /* so the rest of the part is skipped */
    json_t *failures[GRADER_PARTS_MAX];
};

/* ---- Failures ---- */

static void set_string(json_t *failure, const char *key, const char *text)
{
    result_set_text(failure, key, text, text ? strlen(text) : 0);
}

/* Finishes the text. */
static void set_buffer(json_t *failure, const char *key, struct buffer *text)
{
    result_set_text(failure, key, text->data, text->size);
    buffer_finish(text);
}

/* The statement that the submission is at when so many of its operations have begun. */
static struct script_place players_place(const struct marking *marking, uint32_t begun)
{
    return marking->grading->form == SUBMISSION_TEXT && begun
               ? script_origin(&marking->script, begun - 1)
               : (struct script_place){0};
}

static void blame_player(const struct marking *marking, json_t *failure, const char *key,
                         const char *message)
{
    uint32_t line = players_place(marking, marking->board.player.begun).line;
    struct buffer text = {0};
    if (line) {
        buffer_printf(&text, "line %u: ", line);
        json_object_set_new(failure, "line", json_integer(line));
    }
    buffer_put_text(&text, message);
    set_buffer(failure, key, &text);
}

/* What a student would not guess from their own runs of the script, which let it end. */
static void explain_player(const struct marking *marking, json_t *failure)
{
    const struct player *player = &marking->board.player;
    uint32_t power_line = players_place(marking, player->wiped_at).line;
    uint32_t line = players_place(marking, player->begun).line;
    struct buffer note = {0};
    if (player->state == PLAYER_STALLED)
        blame_player(marking, failure, "stopped", player->stall.message);
    else if (power_line)
        buffer_printf(&note,
                      "the submission's power, at line %u, wiped what the grading had set up",
                      power_line);
    else if (player->state == PLAYER_WAITING && player->ops.left && line)
        buffer_printf(&note, "the submission had come as far as its wait at line %u", line);
    set_buffer(failure, "note", &note);
}

/* A black screen is no reason for a wrong sum. */
static void set_cause(struct marking *marking, json_t *failure, const json_t *finding,
                      bool is_of_program)
{
    const struct board *now = machine_board(marking->board.machine);
    struct buffer text = {0};
    long work = marking->board.work;
    bool may_seek =
        marking->cause_work < CAUSE_WORK || judge_has(&marking->examiner.judge, "findings");
    if (may_seek && !finding && !is_of_program)
        finding = cause_of_picture(examiner_findings(&marking->examiner));
    if (may_seek && !finding && board_has_cpu(now))
        finding = cause_in_program(examiner_findings(&marking->examiner));
    marking->cause_work += work - marking->board.work;
    if (!finding)
        return;
    cause_put(&text, finding, "");
    set_buffer(failure, "cause", &text);
    set_string(failure, "finding", cause_field(finding, "code"));
    json_int_t line = json_integer_value(json_object_get(finding, "line"));
    if (line && !*cause_field(finding, "origin"))
        json_object_set_new(failure, "line", json_integer(line));
}

/* Takes the failure as a part's, and adds what all failures on a board have. */
static void keep_failure(struct marking *marking, size_t part, json_t *failure)
{
    struct grading *grading = marking->grading;
    const struct board *now = machine_board(marking->board.machine);
    json_object_set_new(failure, "time", json_integer((json_int_t)now->counters.time));
    json_object_set_new(failure, "frame", json_integer((json_int_t)board_frames(now)));
    marking->failures[part] = failure;
    if (grading->snapshot_part == (int)part)
        snapshot_write(marking->board.machine, &grading->snapshot);
}

static void fail_part(struct marking *marking, json_t *failure, struct script_place place,
                      const struct grader_step *step)
{
    const struct grading_listener *listener = marking->grading->listener;
    const char *comment = step ? step->expectation.hint : NULL;
    set_string(failure, "failure", marking->failure_name);
    set_string(failure, "hint", comment && *comment ? comment : marking->hint);
    explain_player(marking, failure);
    keep_failure(marking, marking->part, failure);
    if (listener)
        listener->failed(listener->context, place, step, failure, marking->board.machine);
}

static bool is_wait_for_cpu(const struct op *run)
{
    return run->until >= UNTIL_HALT && run->until <= UNTIL_INSTRUCTIONS;
}

static const char *name_wait(const struct op *run)
{
    if (is_wait_for_cpu(run))
        return "a wait for the program";
    return run->until == UNTIL_FRAMES ? "a wait for a frame"
           : run->until == UNTIL_ROW  ? "a wait for the beam"
           : run->until == UNTIL_STOP ? "a wait for an interrupt"
                                      : "a wait";
}

/* `run` is the operation that did not end, or NULL if the work ran out elsewhere. */
static void stall_part(struct marking *marking, const struct fault *fault,
                       struct script_place place, const struct op *run)
{
    marking->is_stalled = true;
    if (marking->failures[marking->part] || graded_board_is_cancelled(&marking->board))
        return;
    json_t *failure = json_object();
    bool is_wait = run && run->code == OP_RUN;
    set_string(failure, "subject", is_wait ? name_wait(run) : "this part");
    set_string(failure, "wanted", "that it ends");
    set_string(failure, "got", fault->message);
    set_cause(marking, failure, NULL, !is_wait || is_wait_for_cpu(run));
    fail_part(marking, failure, place, NULL);
}

/* Without the indent that each line has for a terminal. */
static void set_details(json_t *failure, const struct buffer *more)
{
    struct buffer text = {0};
    for (size_t i = 0; i < more->size; i += more->data[i] == '\n' ? strlen("\n  ") : 1) {
        if (i)
            buffer_put_u8(&text, more->data[i]);
    }
    set_buffer(failure, "details", &text);
}

static void fail_step(struct marking *marking, const struct grader_step *step,
                      struct judgement *judgement)
{
    json_t *failure = json_object();
    struct buffer subject = {0};
    bool is_of_program = false;
    if (step->kind == STEP_FINDING) {
        buffer_printf(&subject, "the board's findings");
    } else if (step->kind == STEP_EXPECT) {
        expectation_put_subject(&subject, &step->expectation);
        is_of_program = judge_looks_at_program(&step->expectation);
    } else {
        sample_put_subject(&subject, step->taken);
        is_of_program = step->taken->kind == SAMPLE_MEMORY;
    }
    set_buffer(failure, "subject", &subject);
    set_buffer(failure, "wanted", &judgement->wanted);
    set_buffer(failure, "got", &judgement->got);
    set_details(failure, &judgement->more);
    if (judgement->result == JUDGED_MISTAKE) {
        set_string(failure, "cause",
                   "The grading script asks for something that this board does not have. Unless "
                   "the task had you fit it, please tell the script's author.");
        json_object_set_new(failure, "mistake", json_true());
    } else if (!step->expectation.moment) { /* the present findings do not explain the past */
        set_cause(marking, failure, judgement->finding, is_of_program);
    }
    fail_part(marking, failure, step->place, step);
}

/* ---- The submission ---- */

static bool refuse_file(void *context, const char *path, size_t max, struct buffer *out,
                        struct fault *fault)
{
    (void)context, (void)path, (void)max, (void)out;
    return fail(fault, FAULT_SCRIPT, "a submission may not read files: write the bytes out");
}

/* It gets no name, so that its result is the same wherever it came from. */
static bool load_submission(struct marking *marking, struct script_place *place,
                            struct fault *fault)
{
    const struct grading *grading = marking->grading;
    struct reader file = grading->submission, *ops = &marking->board.player.ops;
    struct script_extension extension = {.read_file = refuse_file,
                                         .is_assembly = grading->is_assembly};
    bool good = true;
    if (grading->form == SUBMISSION_TEXT) {
        good =
            script_compile_extended(&marking->script, file.at, file.left, &extension, place, fault);
        *ops = buffer_reader(&marking->script.ops);
    } else if (grading->form == SUBMISSION_ARCHIVE) {
        good = playback_init(&marking->playback, file.at, file.left, fault);
        *ops = marking->playback.archive.ops;
    } else if (grading->form == SUBMISSION_OPERATIONS) {
        *ops = file;
    } else if (grading->form == SUBMISSION_UNREADABLE) {
        good = fail(fault, FAULT_NOT_FOUND, "%.*s", (int)file.left, (const char *)file.at);
    }
    return good;
}

static void tell_refusal(const struct marking *marking, struct script_place place,
                         const char *message, struct machine *machine)
{
    const struct grading_listener *listener = marking->grading->listener;
    if (listener)
        listener->refused(listener->context, place, message, machine);
}

static json_t *describe_refusal(const char *wanted)
{
    return json_pack("{s:s, s:s}", "subject", "the submission", "wanted", wanted);
}

static void refuse_submission(struct marking *marking, struct script_place place,
                              const struct fault *fault, json_t *result)
{
    json_t *failure = describe_refusal(place.line ? "that it compiles" : "that it can be read");
    struct buffer text = {0};
    if (place.line) {
        buffer_printf(&text, "line %u, column %u: ", place.line, place.column);
        json_object_set_new(failure, "line", json_integer(place.line));
    }
    buffer_put_text(&text, fault->message);
    result_set_text(result, "error", text.data, text.size);
    set_buffer(failure, "got", &text);
    for (size_t i = 0; i < marking->grader->part_count; i++)
        marking->failures[i] = json_incref(failure);
    json_decref(failure);
    tell_refusal(marking, place, fault->message, NULL);
}

/* An archive brings its own board. A live one has idled from power-on until its first operation,
 * which is of no interest, but has moved the beam. */
static void take_archives_board(struct marking *marking)
{
    struct playback *playback = &marking->playback;
    if (!playback->machine)
        return;
    machine_destroy(marking->board.machine);
    marking->board.machine = playback->machine;
    playback->machine = NULL;
    struct reader *ops = &marking->board.player.ops, rest = *ops;
    struct fault fault;
    bool skips_idling = marking->grader->has_play && !playback->archive.state.left;
    for (struct op op;
         skips_idling && rest.left && op_decode(&rest, &op, &fault) && op.code == OP_RUN;) {
        graded_board_perform(&marking->board, &op, &fault);
        *ops = rest;
    }
}

/* For a script with no `play`. If the submission does not end, every part fails. */
static bool run_submission_first(struct marking *marking)
{
    struct graded_board *board = &marking->board;
    bool trim = marking->grading->trim && marking->grading->form == SUBMISSION_ARCHIVE;
    struct fault fault;
    take_archives_board(marking);
    if (graded_board_play_to_end(board, trim, &fault)) {
        if (board->player.state == PLAYER_ENDED)
            return true;
        fail(&fault, FAULT_STALLED, "stalled: %.380s",
             board->player.state == PLAYER_STALLED
                 ? board->player.stall.message
                 : "no key can come, as the submission must end before it is graded");
    }
    if (graded_board_is_cancelled(board))
        return false;
    json_t *failure = describe_refusal("that it ends");
    set_cause(marking, failure, NULL, is_wait_for_cpu(&board->player.wait.run));
    blame_player(marking, failure, "got", fault.message);
    for (size_t i = 0; i < marking->grader->part_count; i++)
        keep_failure(marking, i, json_incref(failure));
    json_decref(failure);
    tell_refusal(marking, players_place(marking, board->player.begun), fault.message,
                 board->machine);
    return false;
}

/* ---- The script ---- */

/* Some is kept back for each later part, so that it is tried however many before it run away. */
static void share_out_work(struct marking *marking)
{
    long later_parts = (long)(marking->grader->part_count - 1 - marking->part);
    long kept = later_parts * (GRADING_WORK / 4 / (long)marking->grader->part_count);
    marking->spare_work += MAX(marking->board.work, 0);
    marking->board.work =
        MIN(MAX(marking->spare_work - kept, marking->spare_work / (later_parts + 1)),
            GRADING_PART_WORK);
    marking->spare_work -= marking->board.work;
}

/* A source map would take the script's own lines into findings and snapshots. */
static void perform_ops(struct marking *marking, const struct script_pause *from, size_t end)
{
    const struct script *script = &marking->grader->script;
    bool keeps_source = marking->grading->form == SUBMISSION_NONE;
    struct reader ops = reader_of(script->ops.data, end);
    struct fault fault;
    struct op op;
    reader_bytes(&ops, from->op_offset);
    for (uint32_t index = from->op_index;
         !marking->is_stalled && ops.left && op_decode(&ops, &op, &fault); index++) {
        examiner_forget(&marking->examiner);
        if ((op.code != OP_SOURCE || keeps_source) &&
            !graded_board_perform(&marking->board, &op, &fault))
            stall_part(marking, &fault, script_origin(script, index), &op);
    }
}

/* What stood before the first `check` has counted to the first part. */
static void begin_part(struct marking *marking, size_t part)
{
    marking->part = part;
    marking->hint = marking->failure_name = NULL;
    marking->is_stalled = false;
    share_out_work(marking);
}

/* Even in a part that has stalled, since the later ones need the submission. */
static void play(struct marking *marking, const struct grader_step *step)
{
    struct graded_board *board = &marking->board;
    struct fault fault;
    examiner_forget(&marking->examiner);
    if (board->player.state == PLAYER_UNSTARTED) {
        take_archives_board(marking);
        graded_board_play(board);
    }
    if (step->kind == STEP_PLAY_TO_END && !graded_board_play_to_end(board, false, &fault))
        stall_part(marking, &fault, step->place, NULL);
}

/* Only a part's first failure is told. But the rest of it is done, for the later parts' sake. */
static void examine(struct marking *marking, const struct grader_step *step)
{
    bool has_failed = marking->failures[marking->part];
    struct fault fault;
    if (!graded_board_has_work(&marking->board, &fault)) {
        stall_part(marking, &fault, step->place, NULL);
    } else if (has_failed && step->kind != STEP_REMEMBER) {
        examiner_pass_over(&marking->examiner, step);
    } else {
        marking->examiner.judge.screen_is_shown = false;
        struct judgement judgement = examiner_perform(&marking->examiner, step);
        if (judgement.result != JUDGED_PASSED && !has_failed)
            fail_step(marking, step, &judgement);
        judgement_finish(&judgement);
    }
}

static void perform_step(struct marking *marking, const struct grader_step *step)
{
    if (step->kind == STEP_CHECK)
        begin_part(marking, step->index);
    else if (step->kind == STEP_HINT)
        marking->hint = step->text;
    else if (step->kind == STEP_FAILURE)
        marking->failure_name = step->text;
    else if (step->kind == STEP_PLAY || step->kind == STEP_PLAY_TO_END)
        play(marking, step);
    else if (!marking->is_stalled)
        examine(marking, step);
}

static void perform_script(struct marking *marking)
{
    const struct script *script = &marking->grader->script;
    struct script_pause from = {.place = {1, 1}}, pause;
    share_out_work(marking);
    for (size_t i = 0; script_pause_at(script, i, &pause); i++, from = pause) {
        perform_ops(marking, &from, pause.op_offset);
        perform_step(marking, grader_step_at(marking->grader, pause.action));
    }
    perform_ops(marking, &from, script->ops.size);
    if (!marking->grading->strict)
        return;
    marking->hint = marking->failure_name = NULL;
    examine(marking, &(struct grader_step){STEP_FINDING, from.place, .is_negated = true});
}

json_t *grading_run(const struct grader *grader, struct grading *grading)
{
    struct marking *marking = must_alloc(sizeof *marking);
    marking->grader = grader;
    marking->grading = grading;
    marking->board.machine = machine_create();
    marking->board.cancelled = grading->cancelled;
    marking->examiner.board = &marking->board;
    marking->examiner.listener = grading->listener;
    marking->spare_work = grading->work ? grading->work : GRADING_WORK;
    share_out_work(marking);

    json_t *result = result_create();
    struct script_place place = {0};
    struct fault fault;
    if (!load_submission(marking, &place, &fault))
        refuse_submission(marking, place, &fault, result);
    else if (grader->has_play || run_submission_first(marking))
        perform_script(marking);

    for (size_t i = 0; i < grader->part_count; i++) {
        const struct grader_part *part = &grader->parts[i];
        result_add_part(result, part->name, part->thousandths, marking->failures[i]);
        json_decref(marking->failures[i]);
    }
    if (graded_board_is_cancelled(&marking->board)) {
        json_decref(result);
        result = NULL;
    }
    examiner_finish(&marking->examiner);
    machine_destroy(marking->board.machine);
    playback_finish(&marking->playback);
    script_finish(&marking->script);
    free(marking);
    return result;
}
