#include "grader_files.h"

#include "archive.h"
#include "intel_hex.h"
#include "program.h"

static bool read_beside_script(void *plan, const char *path, struct buffer *out,
                               struct fault *fault)
{
    return plan_read_file(plan, path, GRADER_DATA_MAX, out, fault);
}

struct grader *grader_from_text(const struct plan *plan, const struct buffer *text, bool update,
                                struct report *report)
{
    struct plan folder = {.name = plan->name, .folder_size = plan->folder_size};
    struct grader_source source = {buffer_reader(text), read_beside_script, &folder, update,
                                   grading_finding_code};
    struct script_place place;
    struct fault fault;
    struct grader *grader = grader_compile(&source, &place, &fault);
    if (!grader && report)
        report_error_at(report, plan->name, place, fault.message);
    return grader;
}

struct grader *grader_load(const char *path, struct report *report)
{
    struct plan plan = {0};
    struct buffer text = {0};
    struct grader *grader = plan_read(&plan, path, &text, report)
                                ? grader_from_text(&plan, &text, false, report)
                                : NULL;
    buffer_finish(&text);
    return grader;
}

json_t *grader_grade_unreadable(const struct grader *grader, const char *reason,
                                struct grading *grading)
{
    grading->form = SUBMISSION_UNREADABLE;
    grading->submission = reader_of_text(reason);
    return grading_run(grader, grading);
}

json_t *grader_grade_bytes(const struct grader *grader, const char *name, const struct buffer *file,
                           struct grading *grading)
{
    struct buffer ops = {0};
    struct fault fault;
    bool is_readable = true;
    grading->submission = buffer_reader(file);
    grading->is_assembly = program_is_assembly(name);
    grading->form = archive_is(file->data, file->size) ? SUBMISSION_ARCHIVE : SUBMISSION_TEXT;
    if (file->size <= PROGRAM_FILE_MAX && intel_hex_is(grading->submission)) {
        is_readable = plan_read_hex(&ops, name, grading->submission, &fault);
        grading->form = SUBMISSION_OPERATIONS;
        grading->submission = buffer_reader(&ops);
    }
    json_t *result = is_readable ? grading_run(grader, grading)
                                 : grader_grade_unreadable(grader, fault.message, grading);
    buffer_finish(&ops);
    return result;
}
