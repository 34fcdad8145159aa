#include "plan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "files.h"
#include "intel_hex.h"
#include "own_statements.h"
#include "program.h"

enum {
    TEXT_MAX = 64 << 20
};

char *plan_path(const struct plan *plan, const char *path)
{
    return must_printf("%.*s%s", path[0] == '/' ? 0 : (int)plan->folder_size, plan->name, path);
}

bool plan_meet_grader(struct compiler *compiler)
{
    struct plan *plan = compiler->extension->context;
    plan->is_grader = true;
    return fail(compiler->lexer.fault, FAULT_SCRIPT,
                "\"%s\" is for a grading script: run that with rasterctl test",
                lexeme_shown(&compiler->lexer.lexeme).text);
}

bool plan_read_file(void *plan, const char *path, size_t max, struct buffer *out,
                    struct fault *fault)
{
    char *whole = plan_path(plan, path);
    int error = file_read(whole, max, out);
    if (error == EFBIG)
        fail(fault, FAULT_SCRIPT, "%s is larger than the %zu bytes that can be used here", path,
             max);
    else if (error)
        fail(fault, FAULT_SCRIPT, "cannot read %s: %s", whole, strerror(error));
    free(whole);
    return !error;
}

static bool refuse_file(void *plan, const char *path, size_t max, struct buffer *out,
                        struct fault *fault)
{
    (void)plan, (void)path, (void)max, (void)out;
    return fail(fault, FAULT_SCRIPT, "a submission may not read files: write the bytes out");
}

bool plan_read(struct plan *plan, const char *path, struct buffer *text, struct report *report)
{
    const char *slash = strrchr(path, '/');
    plan->name = input_name(path);
    plan->folder_size = slash ? (size_t)(slash + 1 - path) : 0;

    int error = input_read(path, TEXT_MAX, text);
    if (error == EFBIG)
        report_add(report, EXIT_TROUBLE, "rasterctl: %s is too large: the most is %d MiB",
                   plan->name, TEXT_MAX >> 20);
    else if (error)
        report_add(report, EXIT_TROUBLE, "rasterctl: cannot read %s: %s", plan->name,
                   strerror(error));
    return !error;
}

/* HEX in place of a script is started as source would be: where it says, or at its lowest address.
 */
bool plan_read_hex(struct buffer *ops, const char *name, struct reader file, struct fault *fault)
{
    if (!program_read(ops, name, file, PROGRAM_NO_ADDRESS, fault))
        return false;
    struct op op = {0}, start = {.code = OP_START, .flag = true, .address = UINT32_MAX};
    struct reader list = buffer_reader(ops);
    while (list.left && op_decode(&list, &op, fault))
        start.address = MIN(start.address, op.address);
    if (op.code != OP_START && start.address <= UINT16_MAX)
        op_encode(ops, &start);
    return true;
}

bool plan_compile(struct plan *plan, const struct buffer *text, bool is_submission,
                  struct report *report)
{
    struct reader file = buffer_reader(text);
    struct fault fault;
    if (file.left <= PROGRAM_FILE_MAX && intel_hex_is(file)) {
        if (plan_read_hex(&plan->script.ops, plan->name, file, &fault))
            return true;
        report_add(report, EXIT_TROUBLE, "%s: %s", plan->name, fault.message);
        return false;
    }
    struct script_extension extension = {.read_file = refuse_file};
    if (!is_submission)
        extension = (struct script_extension){.statements = own_statements,
                                              .statement_count = own_statement_count,
                                              .read_file = plan_read_file,
                                              .context = plan};
    extension.name = plan->name + plan->folder_size;
    extension.is_assembly = program_is_assembly(plan->name);
    struct script_place place;
    bool good =
        script_compile_extended(&plan->script, text->data, text->size, &extension, &place, &fault);
    if (plan->script.stored_png.line)
        report_add(
            report, EXIT_DONE,
            "%s:%u:%u: warning: store copies this PNG file's compressed bytes, which show as "
            "noise: to see the picture, use \"picture @FILE\"",
            plan->name, plan->script.stored_png.line, plan->script.stored_png.column);
    if (!good && !(plan->may_be_grader && plan->is_grader))
        report_error_at(report, plan->name, place, fault.message);
    return good;
}

static size_t step_count(const struct plan *plan)
{
    return plan->steps.size / sizeof(void *);
}

struct step *plan_step(const struct plan *plan, size_t index)
{
    return ((struct step **)(void *)plan->steps.data)[index];
}

struct step *plan_add_step(struct compiler *compiler,
                           int (*perform)(struct run *run, const struct step *step))
{
    struct plan *plan = compiler->extension->context;
    if (!output_pause(&compiler->output, (uint32_t)step_count(plan)))
        return NULL;
    struct step *step = must_alloc(sizeof *step);
    step->perform = perform;
    step->place = compiler->output.place;
    buffer_put(&plan->steps, &step, sizeof(void *));
    return step;
}

/* By the pauses, since a step under "repeat 0" never runs. */
bool plan_has_expectation(const struct plan *plan)
{
    struct script_pause pause;
    for (size_t i = 0; script_pause_at(&plan->script, i, &pause); i++) {
        if (plan_step(plan, pause.action)->expectation.statement)
            return true;
    }
    return false;
}

void plan_finish(struct plan *plan)
{
    for (size_t i = 0; i < step_count(plan); i++) {
        struct step *step = plan_step(plan, i);
        expectation_finish(&step->expectation);
        free(step->path);
        buffer_finish(&step->file);
        free(step);
    }
    buffer_finish(&plan->steps);
    script_finish(&plan->script);
}
