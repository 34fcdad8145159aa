#include "graded_case.h"

#include <stdlib.h>
#include <string.h>

#include "grader_files.h"
#include "local_board.h"

static void tell_failure(void *context, struct script_place place, const struct grader_step *step,
                         const json_t *failure, struct machine *machine)
{
    struct graded_case *graded = context;
    const char *name = json_string_value(json_object_get(failure, "failure"));
    const char *statement = step ? step->expectation.statement : "stalled";
    if (json_object_get(failure, "mistake")) {
        report_error_at(graded->report, graded->plan->name, place,
                        json_string_value(json_object_get(failure, "got")));
        return;
    }
    struct buffer text = {0};
    buffer_printf(&text, "%s", statement ? statement : "--strict");
    if (name)
        buffer_printf(&text, "\n  %s", name);
    result_put_failure(&text, failure, "  ");
    if (step && step->golden)
        buffer_put(&text, graded->evidence.data, graded->evidence.size);
    graded->evidence.size = 0;
    report_add(graded->report, EXIT_FAILED, "%s:%u:%u: failed: %s", graded->plan->name, place.line,
               place.column, buffer_text(&text));
    buffer_finish(&text);
    local_board_keep(graded->files, graded->report, machine, step ? &step->expectation : NULL);
}

static void tell_refusal(void *context, struct script_place place, const char *message,
                         struct machine *machine)
{
    const struct graded_case *graded = context;
    const struct submission *submission = graded->submission;
    if (!submission->is_read) /* which has been told */
        report_copy(graded->report, &submission->report);
    else if (place.line)
        report_error_at(graded->report, submission->plan.name, place, message);
    else
        report_add(graded->report, EXIT_TROUBLE, "%s: %s", submission->plan.name, message);
    if (machine)
        local_board_keep(graded->files, graded->report, machine, NULL);
}

static bool keep_golden(void *context, const struct grader_step *step,
                        const struct frame_source *source, bool is_same)
{
    struct graded_case *graded = context;
    char *path = plan_path(graded->plan, step->expectation.name);
    struct comparison comparison = {path, &step->expectation.ignored, source,
                                    .report = graded->report};
    enum golden_result result = golden_compare(graded->goldens, &comparison);
    if (result == GOLDEN_TROUBLE)
        report_add(graded->report, EXIT_TROUBLE, "%s:%u: %s: %s", graded->plan->name,
                   step->place.line, path, comparison.fault.message);
    if (result == GOLDEN_UPDATED)
        report_add(graded->report, EXIT_DONE, "updated %s", path);

    const char *files = strstr(buffer_text(&comparison.judgement.more), "\n  actual:");
    graded->evidence.size = 0;
    buffer_printf(&graded->evidence, "%s", files ? files : "");
    judgement_finish(&comparison.judgement);
    free(path);
    return graded->goldens->update ? result == GOLDEN_MATCHES || result == GOLDEN_UPDATED : is_same;
}

static void tell_score(struct report *report, const json_t *scored, const char *name)
{
    report_add(report, EXIT_DONE, "%6.10g / %-4.10g %s",
               json_number_value(json_object_get(scored, "score")),
               json_number_value(json_object_get(scored, "max_score")), name);
}

static void tell_scores(const struct graded_case *graded, const json_t *result)
{
    if (strcmp(grader_part_name(graded->grader, 0), GRADER_ONLY_PART) == 0)
        return;
    for (size_t i = 0; i < grader_part_count(graded->grader); i++)
        tell_score(graded->report, json_array_get(json_object_get(result, "tests"), i),
                   grader_part_name(graded->grader, i));
    tell_score(graded->report, result, "in all");
}

json_t *graded_case_run(struct graded_case *graded)
{
    const struct submission *submission = graded->submission;
    struct grading_listener listener = {tell_failure, tell_refusal, keep_golden, graded};
    struct grading grading = {.form = SUBMISSION_NONE,
                              .trim = graded->invocation->trim,
                              .strict = graded->invocation->strict,
                              .listener = graded->report ? &listener : NULL,
                              .snapshot_part = GRADING_NO_PART};
    json_t *result;
    if (!submission)
        result = grading_run(graded->grader, &grading);
    else if (submission->is_read)
        result =
            grader_grade_bytes(graded->grader, submission->plan.name, &submission->file, &grading);
    else
        result = grader_grade_unreadable(graded->grader, "the file cannot be read", &grading);
    if (graded->report)
        tell_scores(graded, result);
    buffer_finish(&graded->evidence);
    return result;
}
