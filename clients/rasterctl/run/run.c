/* rasterctl run: compiles a whole script, and only then sends it. */
#include "run.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "command.h"
#include "diagnosis.h"

enum {
    FAILURES_MAX = 25 /* a loop could fail thousands of times */
};

int run_error(struct run *run, const struct step *step, const char *format, ...)
{
    char message[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    struct script_place place = step->place;
    place.column = MAX(place.column, step->expectation.operand_column);
    return report_error_at(run->report, run->plan->name, place, message);
}

int run_client_error(struct run *run, const struct step *step)
{
    return run_error(run, step, "%s", rasterd_error_message(run->client));
}

void run_forget(struct run *run)
{
    judge_forget(&run->judge);
    run->cause_is_sought = run->is_kept = false;
}

void run_note_restore(struct run *run, const struct buffer *file, bool is_trimmed,
                      enum rasterd_result result)
{
    struct trail *trail = run->trail;
    if (!trail)
        return;
    trail->archive = buffer_reader(file);
    trail->is_trimmed = is_trimmed;
    trail->ops.size = trail->last_request = 0;
    trail->has_gap = false;
    trail->has_timed_out |= result == RASTERD_TIMED_OUT;
}

enum rasterd_result run_exec(struct run *run, const void *ops, size_t size,
                             struct rasterd_outcome *outcome)
{
    enum rasterd_result result = rasterd_exec(run->client, ops, size, outcome);
    if (run->trail) {
        run->trail->last_request = run->trail->ops.size;
        buffer_put(&run->trail->ops, ops, size);
        run->trail->has_timed_out |= result == RASTERD_TIMED_OUT;
    }
    return result;
}

static int print_read(struct rasterd_bytes read)
{
    struct buffer lines = {0};
    for (size_t i = 0; i < read.size; i++)
        buffer_printf(&lines, "0x%02X\n", read.data[i]);
    return print_buffer(&lines);
}

void run_explain(struct run *run, enum rasterd_result result)
{
    report_add(run->report, EXIT_TROUBLE, "%s: %s%s", run->plan->name,
               result == RASTERD_TIMED_OUT ? "stopped, because it runs for too long: " : "",
               rasterd_error_message(run->client));
}

static void explain_stop(struct run *run, enum rasterd_result result, uint32_t first_op)
{
    char message[600];
    snprintf(message, sizeof message, "%s: %s", fault_name((enum fault_code)result),
             rasterd_error_message(run->client));
    uint32_t op_index = first_op + rasterd_error_where(run->client);
    report_error_at(run->report, run->plan->name, script_origin(&run->plan->script, op_index),
                    message);
    diagnosis_keep_board(run, NULL);
}

/* Sends the operations from a pause up to this offset. */
static bool send_ops(struct run *run, const struct script_pause *from, size_t end)
{
    size_t size = end - from->op_offset;
    const uint8_t *ops = size ? run->plan->script.ops.data + from->op_offset : NULL;
    struct rasterd_outcome outcome;
    run_forget(run);
    enum rasterd_result result = run_exec(run, ops, size, &outcome);
    if (run->prints_reads && print_read(outcome.read) != EXIT_DONE)
        run->report->status = EXIT_TROUBLE;
    if (result == RASTERD_STALLED || result == RASTERD_INTERRUPTED)
        explain_stop(run, result, from->op_index);
    else if (result != RASTERD_OK)
        run_explain(run, result);
    return run->report->status != EXIT_TROUBLE;
}

static bool perform_step(struct run *run, const struct step *step)
{
    int status = step->perform(run, step);
    if (status != EXIT_FAILED || ++run->failures < FAILURES_MAX)
        return status != EXIT_TROUBLE;
    report_add(run->report, EXIT_FAILED, "%s: stopped after %d failures", run->plan->name,
               FAILURES_MAX);
    return false;
}

static void perform_all(struct run *run)
{
    const struct script *script = &run->plan->script;
    struct script_pause from = {0}, pause;
    for (size_t i = 0; script_pause_at(script, i, &pause); i++, from = pause) {
        /* An empty list would make a new board live before its clock is set. */
        if (pause.op_offset > from.op_offset && !send_ops(run, &from, pause.op_offset))
            return;
        if (!perform_step(run, plan_step(run->plan, pause.action)))
            return;
    }
    if (script->ops.size > from.op_offset || !script->pauses.size)
        send_ops(run, &from, script->ops.size);
}

int run_perform(struct run *run)
{
    perform_all(run);
    run_forget(run);
    free(run->cause);
    run->cause = NULL;
    return run->report->status;
}

int command_run(const struct invocation *invocation)
{
    struct plan plan = {0};
    struct report report = {.stream = STDERR_FILENO};
    struct goldens goldens = {0};
    struct run run = {.plan = &plan, .report = &report, .goldens = &goldens, .prints_reads = true};
    struct buffer text = {0};
    if (plan_read(&plan, invocation->operands[0], &text, &report) &&
        plan_compile(&plan, &text, false, &report))
        run.client = connect_to_board(invocation);
    buffer_finish(&text);
    int status = run.client ? run_perform(&run) : EXIT_TROUBLE;
    rasterd_destroy(run.client);
    goldens_finish(&goldens);
    report_finish(&report);
    plan_finish(&plan);
    return status;
}
