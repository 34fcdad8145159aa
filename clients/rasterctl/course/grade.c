/* rasterctl grade: the marks of many files for one lab, as CSV. */
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"
#include "files.h"
#include "lab_graders.h"
#include "progress.h"
#include "sheet.h"
#include "utf8.h"

enum {
    WORKERS_MAX = 7, /* threads besides the first. Each may need GRADING_MEMORY */
};

struct row {
    struct buffer cells, error;
};

struct batch {
    const struct invocation *invocation;
    struct lab_graders lab;
    const char **paths;
    struct row *rows;
    size_t count;
    atomic_size_t next, done;
    struct buffer results; /* for --results, which takes one submission */
};

static void put_text(struct buffer *out, const char *text)
{
    struct buffer valid = {0};
    utf8_convert(&valid, text, strlen(text));
    sheet_put_cell(out, buffer_text(&valid), ',');
    buffer_finish(&valid);
}

static bool has_part(const struct grader *grader, const char *name)
{
    for (size_t i = 0; i < grader_part_count(grader); i++)
        if (!strcmp(grader_part_name(grader, i), name))
            return true;
    return false;
}

static void put_headings(struct buffer *out, const struct lab_graders *lab)
{
    buffer_printf(out, "submission,score,max_score,");
    for (size_t i = 0; i < grader_part_count(lab->shown); i++)
        put_text(out, grader_part_name(lab->shown, i));
    for (size_t i = 0; lab->hidden && i < grader_part_count(lab->hidden); i++) {
        const char *name = grader_part_name(lab->hidden, i);
        char *heading = must_printf("%s%s", name, has_part(lab->shown, name) ? " (hidden)" : "");
        put_text(out, heading);
        free(heading);
    }
    out->data[out->size - 1] = '\n';
}

/* Beside a part that is "hidden", Gradescope would show the total, and so give its points away. */
static void put_for_gradescope(struct buffer *out, json_t *result)
{
    const json_t *parts = json_object_get(result, "tests");
    for (size_t i = 0; i < json_array_size(parts); i++)
        json_string_set(json_object_get(json_array_get(parts, i), "visibility"), "after_published");
    result_put(out, result);
}

static void grade_one(struct batch *batch, size_t index)
{
    struct row *row = &batch->rows[index];
    json_t *result = lab_graders_grade(&batch->lab, batch->paths[index], batch->invocation->trim);
    const json_t *parts = json_object_get(result, "tests");
    const char *error = json_string_value(json_object_get(result, "error"));
    put_text(&row->cells, batch->paths[index]);
    buffer_printf(&row->cells, "%.12g,%.12g", result_number(result, "score"),
                  result_number(result, "max_score"));
    for (size_t i = 0; i < json_array_size(parts); i++)
        buffer_printf(&row->cells, ",%.12g", result_number(json_array_get(parts, i), "score"));
    buffer_put_u8(&row->cells, '\n');
    if (error)
        buffer_printf(&row->error, "%.*s", (int)strcspn(error, "\n"), error);
    if (batch->invocation->results)
        put_for_gradescope(&batch->results, result);
    json_decref(result);
    batch->done++;
}

static void *work(void *context)
{
    struct batch *batch = context;
    for (size_t index; (index = batch->next++) < batch->count;)
        grade_one(batch, index);
    return NULL;
}

static void grade_all(struct batch *batch)
{
    pthread_t workers[WORKERS_MAX];
    long started = 0, wanted = MIN(sysconf(_SC_NPROCESSORS_ONLN), (long)batch->count) - 1;
    while (started < MIN(wanted, WORKERS_MAX) &&
           pthread_create(&workers[started], NULL, work, batch) == 0)
        started++;
    progress_show("Grading", 0, batch->count);
    for (size_t index; (index = batch->next++) < batch->count;) {
        grade_one(batch, index);
        progress_show("Grading", batch->done, batch->count);
    }
    while (started)
        pthread_join(workers[--started], NULL);
    progress_clear();
}

/* A spreadsheet needs the byte-order mark to read accents, and other programs do best without. */
static int print_rows(struct batch *batch)
{
    struct buffer out = {0};
    buffer_printf(&out, SHEET_BYTE_ORDER_MARK);
    size_t mark = out.size, plain = mark;
    put_headings(&out, &batch->lab);
    for (size_t i = 0; i < batch->count; i++) {
        struct row *row = &batch->rows[i];
        buffer_put(&out, row->cells.data, row->cells.size);
        if (row->error.size)
            trouble("%s scores 0: %s", batch->paths[i], buffer_text(&row->error));
        buffer_finish(&row->cells);
        buffer_finish(&row->error);
    }
    while (plain < out.size && out.data[plain] < 0x80)
        plain++;
    buffer_drop(&out, plain == out.size ? mark : 0);
    return print_buffer(&out);
}

static bool has_file(const char *folder, const char *name, char path[PATH_MAX])
{
    struct stat status;
    snprintf(path, PATH_MAX, "%s%s%s", folder,
             *folder && folder[strlen(folder) - 1] != '/' ? "/" : "", name);
    return lstat(path, &status) == 0;
}

static int load_lab(struct lab_graders *lab, const char *folder)
{
    char path[PATH_MAX];
    struct report report = {.stream = STDERR_FILENO};
    if (!has_file(folder, "grade.rast", path))
        return trouble("%s is no lab's folder, as there is no %s", folder, path);
    lab->shown = grader_load(path, &report);
    if (has_file(folder, "hidden.rast", path))
        lab->hidden = grader_load(path, &report);
    lab->is_assembly = has_file(folder, "start.asm", path);
    int status = report.status;
    report_finish(&report);
    return status;
}

int command_grade(const struct invocation *invocation)
{
    struct batch batch = {.invocation = invocation, .paths = invocation->operands + 1};
    while (batch.paths[batch.count])
        batch.count++;
    if (!batch.count)
        return trouble("grade needs a lab's folder, and then one or more submissions");
    if (invocation->results && batch.count > 1)
        return trouble("--results takes one submission, and there are %zu", batch.count);
    if (invocation->results && file_is_same(invocation->results, batch.paths[0]))
        return trouble("--results would overwrite the submission %s", batch.paths[0]);
    int status = load_lab(&batch.lab, invocation->operands[0]);
    if (status == EXIT_DONE) {
        batch.rows = must_alloc(batch.count * sizeof *batch.rows);
        grade_all(&batch);
        status = print_rows(&batch);
    }
    if (status == EXIT_DONE && invocation->results)
        status = write_output(invocation->results, batch.results.data, batch.results.size);
    buffer_finish(&batch.results);
    free(batch.rows);
    lab_graders_finish(&batch.lab);
    return status;
}
