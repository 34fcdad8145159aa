#include "lab_graders.h"

#include <stdlib.h>
#include <string.h>

#include "files.h"
#include "wire.h"

static json_t *grade(const struct grader *grader, const char *name, const struct buffer *file,
                     const char *problem, bool trim)
{
    struct grading grading = {.trim = trim, .snapshot_part = GRADING_NO_PART};
    return problem ? grader_grade_unreadable(grader, problem, &grading)
                   : grader_grade_bytes(grader, name, file, &grading);
}

json_t *lab_graders_grade(const struct lab_graders *lab, const char *path, bool trim)
{
    /* A course system may have renamed the file, so the lab's language holds unless it is *.rast.
     */
    const char *ending = strrchr(path, '.');
    bool is_assembly = lab->is_assembly && !(ending && !strcmp(ending, ".rast"));
    const char *name = is_assembly ? "submission.asm" : path;
    struct buffer file = {0};
    int error = input_read(path, WIRE_RESTORE_MAX, &file);
    char *problem = error ? must_printf("cannot read it: %s", strerror(error)) : NULL;
    json_t *result = grade(lab->shown, name, &file, problem, trim);
    if (lab->hidden)
        result_add(result, grade(lab->hidden, name, &file, problem, trim), true);
    free(problem);
    buffer_finish(&file);
    return result;
}

void lab_graders_finish(struct lab_graders *lab)
{
    grader_destroy(lab->shown);
    grader_destroy(lab->hidden);
}
