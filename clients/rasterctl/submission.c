#include "submission.h"

#include "archive.h"
#include "command.h"
#include "run.h"

void submission_load(struct submission *submission, const char *path)
{
    struct buffer *file = &submission->file;
    if (!plan_read(&submission->plan, path, file, &submission->report))
        return;
    submission->is_archive = archive_is(file->data, file->size);
    if (!submission->is_archive)
        plan_compile(&submission->plan, file, true, &submission->report);
}

void submission_run(struct submission *submission, struct rasterd *client)
{
    struct run run = {.plan = &submission->plan, .client = client, .report = &submission->report};
    if (!submission->is_archive) {
        run_perform(&run);
        return;
    }
    enum rasterd_result result =
        rasterd_restore(client, submission->file.data, submission->file.size);
    if (result != RASTERD_OK)
        run_explain(&run, result);
}

void submission_finish(struct submission *submission)
{
    plan_finish(&submission->plan);
    buffer_finish(&submission->file);
    report_finish(&submission->report);
}
