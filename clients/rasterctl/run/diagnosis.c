#include "diagnosis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cause.h"
#include "command.h"

/* One key of a resource, for the caller to release; or NULL, and result says why. */
static json_t *fetch_key(struct rasterd *client, const char *name, const char *key,
                         enum rasterd_result *result)
{
    struct rasterd_bytes bytes;
    *result = rasterd_get(client, name, &bytes);
    if (*result != RASTERD_OK)
        return NULL;
    json_t *resource = json_loadb((const char *)bytes.data, bytes.size, 0, NULL);
    json_t *value = json_incref(json_object_get(resource, key));
    json_decref(resource);
    return value;
}

/* The same for the list of findings at a moment, or with NULL at present. */
static json_t *fetch_findings(struct rasterd *client, const char *moment,
                              enum rasterd_result *result)
{
    char name[80];
    snprintf(name, sizeof name, "findings%s%s", moment ? "?at=" : "", moment ? moment : "");
    return fetch_key(client, name, "findings", result);
}

/* Takes the text over, and appends it unless it was the last cause to be told. */
static void tell_cause(struct run *run, struct buffer *out, struct buffer *text)
{
    char *cause = buffer_text(text);
    if (!*cause || (run->cause && strcmp(run->cause, cause) == 0)) {
        free(cause);
        return;
    }
    free(run->cause);
    run->cause = cause;
    buffer_printf(out, "\n  cause:  %s", cause);
}

void diagnosis_put_cause(struct run *run, const char *moment, struct buffer *out)
{
    if (run->cause_is_sought && !moment)
        return;
    run->cause_is_sought = !moment;

    /* The failure stands without a cause, so a daemon that gives none is no further trouble. */
    enum rasterd_result result;
    json_t *findings = fetch_findings(run->client, moment, &result);
    struct buffer text = {0};
    if (cause_of_picture(findings))
        cause_put(&text, cause_of_picture(findings), "  ");
    tell_cause(run, out, &text);
    json_decref(findings);
}

void diagnosis_put_program_cause(struct run *run, struct buffer *out)
{
    struct rasterd_cpu cpu;
    if (rasterd_get_cpu(run->client, &cpu) != RASTERD_OK)
        return;
    enum rasterd_result result;
    json_t *findings = cpu.states ? fetch_findings(run->client, NULL, &result) : NULL;
    struct buffer text = {0};
    if (!cpu.states)
        buffer_printf(&text, "The CPU has not done an instruction yet. It needs a start, and then "
                             "time, as from run to halt.");
    else if (cause_in_program(findings))
        cause_put(&text, cause_in_program(findings), "  ");
    tell_cause(run, out, &text);
    json_decref(findings);
}

void diagnosis_judge(struct run *run)
{
    enum rasterd_result result;
    json_t *findings = fetch_findings(run->client, NULL, &result);
    bool has_failed = false;
    if (result != RASTERD_OK)
        run_explain(run, result);
    else if (!json_is_array(findings))
        report_add(run->report, EXIT_TROUBLE, "%s: the daemon's \"findings\" has no list of them",
                   run->plan->name);
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        if (!cause_is_serious(finding))
            continue;
        struct buffer text = {0};
        cause_put(&text, finding, "  ");
        report_add(run->report, EXIT_FAILED, "%s: failed: %s %s\n  %s", run->plan->name,
                   cause_field(finding, "severity"), cause_field(finding, "code"),
                   buffer_text(&text));
        buffer_finish(&text);
        has_failed = true;
    }
    json_decref(findings);
    if (has_failed)
        diagnosis_keep_board(run, NULL);
}

void diagnosis_keep_board(struct run *run, const struct expectation *expectation)
{
    const char *moment = expectation ? expectation->moment : NULL;
    if (!run->files || (run->is_kept && !moment))
        return;
    run->is_kept = !moment;

    /* As with a cause, the failure stands without any of this. An older daemon has no history. */
    struct rasterd_bytes bytes;
    enum rasterd_result result;
    json_t *findings = fetch_findings(run->client, moment, &result);
    if (moment && result == RASTERD_OUT_OF_RANGE) {
        moment = NULL;
        findings = fetch_findings(run->client, NULL, &result);
    }
    json_t *last = moment ? NULL : fetch_key(run->client, "history", "last", &result);
    struct failed_board board = {
        .findings = findings,
        .moment = moment ? moment : json_string_value(json_object_get(last, "at")),
        .is_of_program = expectation && judge_looks_at_program(expectation)};
    if (rasterd_get(run->client, "recording", &bytes) == RASTERD_OK)
        board.recording = reader_of(bytes.data, bytes.size);
    else
        report_remark(run->report, "  open:   nothing, because the daemon gave no recording: %s",
                      rasterd_error_message(run->client));
    failure_files_keep(run->files, run->report, &board);
    json_decref(findings);
    json_decref(last);
}
