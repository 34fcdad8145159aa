/* rasterctl run: compiles a whole script, with the statements that are rasterctl's own, and only
 * then sends it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "files.h"
#include "script_host.h"
#include "script_operands.h"
#include "wire.h"

enum {
    TEXT_MAX = 64 << 20
};

struct run {
    const char *name;   /* of the script, for messages */
    size_t folder_size; /* of the start of name that paths in the script are relative to */
    struct script script;
    struct rasterd *client;
};

static bool read_beside_script(void *context, const char *path, size_t max, struct buffer *out,
                               struct fault *fault)
{
    const struct run *run = context;
    struct buffer whole = {0};
    buffer_put(&whole, run->name, path[0] == '/' ? 0 : run->folder_size);
    buffer_put(&whole, path, strlen(path) + 1);
    int error = file_read((const char *)whole.data, max, out);
    if (error == EFBIG)
        fail(fault, FAULT_SCRIPT, "%s is larger than the board's whole memory", path);
    else if (error)
        fail(fault, FAULT_SCRIPT, "cannot read %s: %s", (const char *)whole.data, strerror(error));
    buffer_finish(&whole);
    return !error;
}

/* A pause's action is the clock's mode. */
static bool compile_clock(struct compiler *compiler)
{
    const char *names[CLOCK_MODES];
    size_t mode;
    for (int i = 0; i < CLOCK_MODES; i++)
        names[i] = clock_mode_name((enum clock_mode)i);
    return take_choice(&compiler->lexer, "clock", names, CLOCK_MODES, &mode) &&
           output_pause(&compiler->output, (uint32_t)mode);
}

static const struct statement statements[] = {
    {"clock", "clock stepped", compile_clock},
};

static int trouble_at(const struct run *run, struct script_place place, const char *message)
{
    fprintf(stderr, "%s:%u:%u: %s\n", run->name, place.line, place.column, message);
    return EXIT_TROUBLE;
}

static int compile(struct run *run, const struct buffer *text)
{
    struct script_host host = {statements, COUNT_OF(statements), read_beside_script, run};
    struct script_place place;
    struct fault fault;
    if (!script_compile_hosted(&run->script, text->data, text->size, &host, &place, &fault))
        return trouble_at(run, place, fault.message);
    return EXIT_DONE;
}

static int load(struct run *run, const char *path)
{
    bool piped = strcmp(path, "-") == 0;
    const char *slash = strrchr(path, '/');
    run->name = piped ? "<stdin>" : path;
    run->folder_size = slash ? (size_t)(slash + 1 - path) : 0;

    struct buffer text = {0};
    int error = piped ? read_all(STDIN_FILENO, TEXT_MAX, &text) : file_read(path, TEXT_MAX, &text);
    int status;
    if (error == EFBIG)
        status =
            trouble("%s is too large for a script: the most is %d MiB", run->name, TEXT_MAX >> 20);
    else if (error)
        status = trouble("cannot read %s: %s", run->name, strerror(error));
    else
        status = compile(run, &text);
    buffer_finish(&text);
    return status;
}

static int print_read(struct rasterd_bytes read)
{
    struct buffer lines = {0};
    for (size_t i = 0; i < read.size; i++) {
        char line[sizeof "0x4F\n"];
        buffer_put(&lines, line, (size_t)snprintf(line, sizeof line, "0x%02X\n", read.data[i]));
    }
    int status = print_bytes(lines.data, lines.size);
    buffer_finish(&lines);
    return status;
}

/* Sends the operations from a pause up to this offset. */
static int send_ops(const struct run *run, const struct script_pause *from, size_t end)
{
    size_t size = end - from->op_offset;
    const uint8_t *ops = size ? run->script.ops.data + from->op_offset : NULL;
    struct rasterd_outcome outcome;
    enum rasterd_result result = rasterd_exec(run->client, ops, size, &outcome);
    int status = print_read(outcome.read);
    if (result == RASTERD_OK)
        return status;
    if (result != RASTERD_STALLED && result != RASTERD_INTERRUPTED)
        return trouble("%s", rasterd_error_message(run->client));

    char message[600];
    snprintf(message, sizeof message, "%s: %s", fault_name((enum fault_code)result),
             rasterd_error_message(run->client));
    uint32_t op_index = from->op_index + rasterd_error_where(run->client);
    return trouble_at(run, script_origin(&run->script, op_index), message);
}

static int perform(const struct run *run)
{
    struct script_pause from = {0}, pause;
    for (size_t i = 0; script_pause_at(&run->script, i, &pause); i++, from = pause) {
        /* An empty list would make a new board live before its clock is set. */
        if (pause.op_offset > from.op_offset && send_ops(run, &from, pause.op_offset) != EXIT_DONE)
            return EXIT_TROUBLE;
        if (rasterd_clock(run->client, (enum rasterd_clock)pause.action) != RASTERD_OK)
            return trouble_at(run, pause.place, rasterd_error_message(run->client));
    }
    return send_ops(run, &from, run->script.ops.size);
}

int command_run(const struct invocation *invocation)
{
    struct run run = {0};
    int status = load(&run, invocation->operand);
    if (status == EXIT_DONE) {
        run.client = connect_to_board(invocation);
        status = run.client ? perform(&run) : EXIT_TROUBLE;
    }
    rasterd_destroy(run.client);
    script_finish(&run.script);
    return status;
}
