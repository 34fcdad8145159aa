/* The statement `expect`: fetches from the daemon what the judge needs, and reports a failure. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "diagnosis.h"
#include "grader.h"
#include "own_statements.h"

/* Reports the judgement unless it passed, and finishes it. Gives the step's exit status. */
static int conclude(struct run *run, const struct step *step, struct judgement judgement)
{
    const char *moment = step->expectation.moment;
    int status = EXIT_DONE;
    if (judgement.result == JUDGED_MISTAKE) {
        status = run_error(run, step, "%s", buffer_text(&judgement.got));
    } else if (judgement.result == JUDGED_FAILED) {
        struct buffer text = {0};
        judgement_put(&text, &judgement, &step->expectation);
        if (judge_looks_at_picture(&step->expectation))
            diagnosis_put_cause(run, moment, &text);
        else if (!moment && judge_looks_at_program(&step->expectation))
            diagnosis_put_program_cause(run, &text);
        buffer_put(&text, judgement.more.data, judgement.more.size);
        if (judgement.is_rounded)
            buffer_printf(&text, "\n  To allow for rounding, add: within 0.01");
        status = report_add(run->report, EXIT_FAILED, "%s:%u:%u: failed: %s", run->plan->name,
                            step->place.line, step->place.column, buffer_text(&text));
        buffer_finish(&text);
        diagnosis_keep_board(run, &step->expectation);
    }
    judgement_finish(&judgement);
    return status;
}

static int check_reads(struct run *run, const struct step *step)
{
    struct buffer ops = {0};
    struct rasterd_outcome outcome;
    judge_put_reads(&ops, &step->expectation);
    if (step->expectation.kind == EXPECT_IN) /* a port's read has side effects */
        run_forget(run);
    enum rasterd_result result = run_exec(run, ops.data, ops.size, &outcome);
    buffer_finish(&ops);
    if (result != RASTERD_OK)
        return run_client_error(run, step);
    return conclude(
        run, step, judge_read(&step->expectation, reader_of(outcome.read.data, outcome.read.size)));
}

struct shown_frame {
    struct rasterd *client;
    const struct expectation *expectation;
};

/* An older daemon ignores the argument, so that every phase is the frame as it was. */
static bool fetch_phase(void *context, unsigned phase, struct image *frame)
{
    const struct shown_frame *shown = context;
    struct rasterd_bytes bytes;
    struct buffer png = {0};
    struct fault fault;
    char name[100];
    const char *resource = shown->expectation->resource;
    snprintf(name, sizeof name, "%s%cblink=%u", resource, strchr(resource, '?') ? '&' : '?', phase);
    if (shown->expectation->monitor || rasterd_get(shown->client, name, &bytes) != RASTERD_OK)
        return false;
    buffer_put(&png, bytes.data, bytes.size);
    bool good = image_decode(frame, &png, &fault);
    buffer_finish(&png);
    return good;
}

static int check_frame(struct run *run, const struct step *step)
{
    const char *path = step->expectation.name;
    struct shown_frame shown = {run->client, &step->expectation};
    struct frame_source source = {&run->judge.frame, fetch_phase, &shown};
    struct comparison comparison = {path, &step->expectation.ignored, &source, &run->judge.png,
                                    .report = run->report};
    enum golden_result result = golden_compare(run->goldens, &comparison);
    if (comparison.namesake)
        report_add(run->report, EXIT_DONE,
                   "%s:%u: warning: %s and %s are one file on macOS or Windows: rename one, so "
                   "that they differ in more than letter case",
                   run->plan->name, step->place.line, path, comparison.namesake);
    if (result == GOLDEN_TROUBLE)
        return run_error(run, step, "%s: %s", path, comparison.fault.message);
    if (result == GOLDEN_UPDATED)
        return report_add(run->report, EXIT_DONE, "updated %s", path);
    return conclude(run, step, comparison.judgement);
}

/* An older daemon would ignore the moment, and answer for the present. */
static bool daemon_has_history(struct run *run)
{
    struct rasterd_bytes bytes;
    run->has_history = run->has_history ||
                       rasterd_get(run->client, "history", &bytes) != RASTERD_NOT_FOUND ||
                       !strstr(rasterd_error_message(run->client), "no resource");
    return run->has_history;
}

static int check_resource(struct run *run, const struct step *step)
{
    const struct expectation *expectation = &step->expectation;
    if (expectation->moment && !daemon_has_history(run))
        return run_error(run, step, "this daemon keeps no past: \"at\" needs a newer one");
    if (!judge_has(&run->judge, expectation->resource)) {
        struct rasterd_bytes bytes;
        struct fault fault;
        enum rasterd_result result = rasterd_get(run->client, expectation->resource, &bytes);
        /* As when the board has no frame yet, or has not come as far as the moment. */
        if (result == RASTERD_NOT_FOUND || (result == RASTERD_OUT_OF_RANGE && expectation->moment))
            return conclude(run, step, judge_nothing("%s", rasterd_error_message(run->client)));
        if (result != RASTERD_OK)
            return run_client_error(run, step);
        if (!judge_add(&run->judge, expectation->resource, reader_of(bytes.data, bytes.size),
                       &fault))
            return run_error(run, step, "%s", fault.message);
    }
    if (expectation->kind == EXPECT_FRAME)
        return check_frame(run, step);
    return conclude(run, step, judge_resource(&run->judge, expectation));
}

bool compile_expect(struct compiler *compiler)
{
    if (grader_reads_own_expectation(&compiler->lexer))
        return plan_meet_grader(compiler);
    struct step *step = plan_add_step(compiler, check_resource);
    if (!step || !expectation_parse(&step->expectation, compiler))
        return false;
    struct expectation *expectation = &step->expectation;
    if (!expectation->resource)
        step->perform = check_reads;
    if (expectation->kind == EXPECT_FRAME) {
        char *as_written = expectation->name;
        expectation->name = plan_path(compiler->extension->context, as_written);
        free(as_written);
    }
    return true;
}
