#include "submission.h"

#include "archive.h"
#include "command.h"
#include "ops.h"

void submission_load(struct submission *submission, const char *path)
{
    struct buffer *file = &submission->file;
    submission->is_read = plan_read(&submission->plan, path, file, &submission->report);
    submission->is_archive = submission->is_read && archive_is(file->data, file->size);
}

void submission_compile(struct submission *submission)
{
    if (submission->is_read && !submission->is_archive && !submission->is_compiled)
        plan_compile(&submission->plan, &submission->file, true, &submission->report);
    submission->is_compiled = true;
}

/* Puts a recording without what follows its last write, and gives how many dots that was. Gives 0,
 * and puts nothing, for a file that has no write. */
static uint64_t cut_after_last_write(const struct archive *archive, struct buffer *cut)
{
    struct fault fault;
    struct reader rest = archive->ops;
    size_t kept = 0;
    uint64_t idle = 0;
    for (struct op op; rest.left && op_decode(&rest, &op, &fault);) {
        if (op.code == OP_RUN) {
            idle += op.n;
        } else if (op.code != OP_IN) {
            kept = archive->ops.left - rest.left;
            idle = 0;
        }
    }
    if (kept && idle)
        archive_write(cut, archive->kind, archive->state, reader_of(archive->ops.at, kept));
    return kept ? idle : 0;
}

/* A live board runs on after its script has ended, and draws over an effect that raced the beam.
 * `is_trimmed` stays false if the recording ends before that frame does, or the frame never ends.
 * It does with a CPU too, which goes on writing though the recording does not show it. */
static enum rasterd_result restore_trimmed(const struct archive *archive, struct rasterd *client,
                                           bool *is_trimmed)
{
    struct buffer cut = {0}, finish_frame = {0};
    struct rasterd_outcome before, after;
    uint64_t idle = cut_after_last_write(archive, &cut);
    if (!idle)
        return RASTERD_OK;
    op_encode(&finish_frame, &(struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1});
    enum rasterd_result result = rasterd_restore(client, cut.data, cut.size);
    if (result == RASTERD_OK)
        result = rasterd_exec(client, NULL, 0, &before);
    if (result == RASTERD_OK)
        result = rasterd_exec(client, finish_frame.data, finish_frame.size, &after);
    *is_trimmed = result == RASTERD_OK && after.time - before.time <= idle &&
                  rasterd_get_cpu(client, &(struct rasterd_cpu){0}) == RASTERD_NOT_FOUND;
    buffer_finish(&cut);
    buffer_finish(&finish_frame);
    return result == RASTERD_STALLED ? RASTERD_OK : result;
}

void submission_run(struct submission *submission, const struct run *test, bool trim)
{
    struct rasterd *client = test->client;
    struct run run = {.plan = &submission->plan,
                      .client = client,
                      .report = &submission->report,
                      .files = test->files,
                      .trail = test->trail};
    if (!submission->is_archive) {
        run_perform(&run);
        return;
    }
    const struct buffer *file = &submission->file;
    struct archive archive = {0};
    struct fault fault;
    /* A newer daemon might play what we cannot open, but then it would be graded untrimmed. */
    if (trim && !archive_open(&archive, file->data, file->size, &fault)) {
        report_add(run.report, EXIT_TROUBLE, "%s: cannot trim it: %s", run.plan->name,
                   fault.message);
        archive_finish(&archive);
        return;
    }
    bool is_trimmed = false;
    enum rasterd_result result = trim ? restore_trimmed(&archive, client, &is_trimmed) : RASTERD_OK;
    archive_finish(&archive);
    if (result == RASTERD_OK && !is_trimmed)
        result = rasterd_restore(client, file->data, file->size);
    run_note_restore(&run, file, trim, result);
    if (result != RASTERD_OK)
        run_explain(&run, result);
}

void submission_finish(struct submission *submission)
{
    plan_finish(&submission->plan);
    buffer_finish(&submission->file);
    report_finish(&submission->report);
}
