/* rasterctl test: each script on a fresh private board, with each submission if there are any. A
 * plain test's board is a daemon's, and a grading script's is in this process. */
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "command.h"
#include "diagnosis.h"
#include "files.h"
#include "graded_case.h"
#include "grader_files.h"
#include "junit.h"
#include "local_board.h"
#include "program.h"

enum {
    CONNECT_MS = 5000,
    SUBMISSION_MS = 10000,
};

struct suite {
    const struct invocation *invocation;
    struct rasterd *client;
    struct report connection; /* after an error here, no further test tries */
    struct submission *submissions;
    size_t submission_count;
    struct goldens goldens;
    struct failure_files files;
    struct junit results;
    json_t *points; /* for --results, or NULL */
};

/* One script of the command line. */
struct test {
    struct plan plan;
    struct grader *grader; /* for a grading script, and for --results if a plain test can be one */
    struct report loading;
};

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void connect_afresh(struct suite *suite)
{
    const struct invocation *invocation = suite->invocation;
    struct rasterd *client = suite->client;
    enum rasterd_result result;
    rasterd_set_ca(client, invocation->ca);
    if (!invocation->server)
        result = rasterd_connect_private(client);
    else if ((result = rasterd_set_token(client, invocation->token)) == RASTERD_OK)
        result = rasterd_connect(client, invocation->server, "");
    if (result != RASTERD_OK)
        report_add(&suite->connection, EXIT_TROUBLE, "rasterctl: %s",
                   rasterd_error_message(client));
}

/* Gets a board ready for a test. Gives what stands in the way of every test of this submission, or
 * NULL. The submission may be NULL. */
static const struct report *prepare(struct suite *suite, struct submission *submission,
                                    const struct run *run)
{
    if (submission)
        submission_compile(submission);
    bool is_broken = submission && submission->report.status != EXIT_DONE;
    if (!is_broken && suite->connection.status == EXIT_DONE)
        connect_afresh(suite);
    if (suite->connection.status != EXIT_DONE)
        return &suite->connection;
    if (submission && !is_broken)
        submission_run(submission, run, suite->invocation->trim);
    if (submission && run->trail->has_timed_out)
        local_board_keep_trail(run->files, &submission->report, run->trail);
    return submission && submission->report.status != EXIT_DONE ? &submission->report : NULL;
}

static void judge(struct suite *suite, const struct plan *plan, struct submission *submission,
                  struct report *report)
{
    struct trail trail = {0};
    struct run run = {.plan = plan,
                      .client = suite->client,
                      .report = report,
                      .goldens = &suite->goldens,
                      .files = &suite->files,
                      .trail = &trail};
    const struct report *earlier_error = prepare(suite, submission, &run);
    if (earlier_error)
        report_copy(report, earlier_error);
    else if (run_perform(&run) != EXIT_TROUBLE && suite->invocation->strict)
        diagnosis_judge(&run);
    if (!earlier_error && trail.has_timed_out)
        local_board_keep_trail(&suite->files, report, &trail);
    buffer_finish(&trail.ops);
}

static void load_test(const struct suite *suite, struct test *test, const char *path)
{
    struct plan *plan = &test->plan;
    struct report *report = &test->loading;
    struct buffer text = {0};
    plan->may_be_grader = true;
    bool is_plain =
        plan_read(plan, path, &text, report) && plan_compile(plan, &text, false, report);
    if (plan->is_grader)
        test->grader = grader_from_text(plan, &text, suite->invocation->update, report);
    else if (is_plain && suite->points && !suite->invocation->update)
        test->grader = grader_from_text(plan, &text, false, NULL);
    buffer_finish(&text);
    if (!is_plain || plan_has_expectation(plan))
        return;
    if (program_is_assembly(path))
        report_add(report, EXIT_TROUBLE,
                   "%s: a program has no expectation, so it tests nothing: name a script that has "
                   "some, and give the program with --submission",
                   plan->name);
    else
        report_add(report, EXIT_TROUBLE,
                   "%s: this script has no expectation, so it tests nothing: add one, such as "
                   "expect text 0 0 \"HELLO\"",
                   plan->name);
}

/* For a test that has no grader: one point, if all went well. A script's mistake is not told, since
 * that would quote the script. */
static json_t *points_from_report(const struct test *test, const struct report *report)
{
    json_t *result = result_create(), *failure = NULL;
    if (test->loading.status != EXIT_DONE) {
        failure =
            json_pack("{s:s, s:b}", "cause",
                      "The grading script has a mistake, so nothing was graded.", "mistake", true);
    } else if (report->status != EXIT_DONE) {
        failure = json_object();
        result_set_text(failure, "details", report->verdict.data, report->verdict.size);
    }
    result_add_part(result, GRADER_ONLY_PART, 1000, failure);
    json_decref(failure);
    return result;
}

/* Takes the result over. Among several scripts, one with no `check` gives its name to its part. */
static void add_points(struct suite *suite, const struct plan *plan, json_t *result)
{
    json_t *first = json_array_get(json_object_get(result, "tests"), 0);
    const char *name = plan->name + plan->folder_size;
    bool is_hidden = strcmp(name, "hidden.rast") == 0;
    if (suite->invocation->operands[1] && !is_hidden && strcmp(name, "grade.rast") != 0 &&
        strcmp(json_string_value(json_object_get(first, "name")), GRADER_ONLY_PART) == 0)
        result_set_text(first, "name", name, strlen(name));
    result_add(suite->points, result, is_hidden);
}

static void run_case(struct suite *suite, const struct test *test, struct submission *submission)
{
    static const char *const labels[] = {"PASS ", "FAIL ", "ERROR"};
    const struct plan *plan = &test->plan;
    double start = seconds_now();
    struct report report = {.stream = STDOUT_FILENO}, summary = report;
    struct graded_case graded = {plan,
                                 test->grader,
                                 submission,
                                 suite->invocation,
                                 &suite->goldens,
                                 &suite->files,
                                 .report = plan->is_grader ? &report : NULL};
    const char *whose = submission ? submission->plan.name : NULL;
    failure_files_begin(&suite->files, plan->name, whose);
    json_t *result = test->grader ? graded_case_run(&graded) : NULL;
    if (test->loading.status != EXIT_DONE)
        report_copy(&report, &test->loading);
    else if (!plan->is_grader)
        judge(suite, plan, submission, &report);
    if (suite->points)
        add_points(suite, plan, result ? result : points_from_report(test, &report));
    else
        json_decref(result);

    junit_add(&suite->results, plan->name, whose, seconds_now() - start, &report);
    if (submission && suite->submission_count > 1)
        report_add(&summary, EXIT_DONE, "%s %s on %s", labels[report.status], plan->name, whose);
    else
        report_add(&summary, EXIT_DONE, "%s %s", labels[report.status], plan->name);
    report_finish(&summary);
    report_finish(&report);
}

static void run_test(struct suite *suite, const char *path)
{
    struct test test = {.loading = {.stream = STDOUT_FILENO}};
    load_test(suite, &test, path);
    if (!suite->submission_count)
        run_case(suite, &test, NULL);
    for (size_t i = 0; i < suite->submission_count; i++)
        run_case(suite, &test, &suite->submissions[i]);
    grader_destroy(test.grader);
    report_finish(&test.loading);
    plan_finish(&test.plan);
}

static void load_submissions(struct suite *suite)
{
    const char **paths = suite->invocation->submissions;
    while (paths[suite->submission_count])
        suite->submission_count++;
    suite->submissions = must_alloc((suite->submission_count + 1) * sizeof *suite->submissions);
    for (size_t i = 0; i < suite->submission_count; i++)
        submission_load(&suite->submissions[i], paths[i]);
}

static int sum_up(const struct junit *results, const char *junit_path)
{
    struct buffer line = {0};
    buffer_printf(&line, "%u passed, %u failed",
                  results->tests - results->failures - results->errors, results->failures);
    if (results->errors)
        buffer_printf(&line, ", %u could not run", results->errors);
    buffer_put_u8(&line, '\n');
    int status = print_buffer(&line);

    int error = junit_path ? junit_write(results, junit_path) : 0;
    if (error)
        return trouble("cannot write %s: %s", junit_path, strerror(error));
    if (status != EXIT_DONE || results->errors)
        return EXIT_TROUBLE;
    return results->failures ? EXIT_FAILED : EXIT_DONE;
}

static int write_points(const json_t *points, const char *path)
{
    struct buffer text = {0};
    result_put(&text, points);
    make_folders_for(path);
    return write_buffer(path, &text);
}

int command_test(const struct invocation *invocation)
{
    if (invocation->trim && !invocation->submissions[0])
        return trouble("--trim needs a --submission");
    if (invocation->results && invocation->submissions[0] && invocation->submissions[1])
        return trouble("--results is for one submission: to mark several, use rasterctl grade");
    struct suite suite = {.invocation = invocation, .client = rasterd_create()};
    unsigned default_ms = invocation->submissions[0] ? SUBMISSION_MS : 0;
    rasterd_set_timeouts(suite.client, CONNECT_MS,
                         invocation->timeout_ms ? invocation->timeout_ms : default_ms);
    suite.goldens.update = invocation->update;
    suite.results.has_attachments = invocation->attachments;
    suite.points = invocation->results ? result_create() : NULL;
    failure_files_init(&suite.files,
                       invocation->failures ? invocation->failures : "rasterd-failures");
    load_submissions(&suite);
    for (const char **path = invocation->operands; *path; path++)
        run_test(&suite, *path);
    int status = sum_up(&suite.results, invocation->junit);
    if (suite.points && write_points(suite.points, invocation->results) != EXIT_DONE)
        status = EXIT_TROUBLE;

    json_decref(suite.points);
    rasterd_destroy(suite.client);
    report_finish(&suite.connection);
    for (size_t i = 0; i < suite.submission_count; i++)
        submission_finish(&suite.submissions[i]);
    free(suite.submissions);
    goldens_finish(&suite.goldens);
    failure_files_finish(&suite.files);
    buffer_finish(&suite.results.cases);
    return status;
}
