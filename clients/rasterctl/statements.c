#include "statements.h"

#include <string.h>

#include "archive.h"
#include "command.h"
#include "expect.h"
#include "files.h"
#include "font.h"
#include "script_operands.h"
#include "wire.h"

static int set_clock(struct run *run, const struct step *step)
{
    if (rasterd_clock(run->client, (enum rasterd_clock)step->value) != RASTERD_OK)
        return run_client_error(run, step);
    return EXIT_DONE;
}

static bool compile_clock(struct compiler *compiler)
{
    const char *names[CLOCK_MODES];
    size_t mode;
    for (int i = 0; i < CLOCK_MODES; i++)
        names[i] = clock_mode_name((enum clock_mode)i);
    struct step *step = plan_add_step(compiler, set_clock);
    if (!step || !take_choice(&compiler->lexer, "clock", names, CLOCK_MODES, &mode))
        return false;
    step->value = mode;
    return true;
}

static const char *const savable[] = {"frame", "snapshot", "recording", "text", "state", "timing"};

static int save(struct run *run, const struct step *step)
{
    struct rasterd_bytes bytes;
    const char *resource = step->value ? savable[step->value] : "frame.png";
    if (rasterd_get(run->client, resource, &bytes) != RASTERD_OK)
        return run_client_error(run, step);
    int error = file_replace(step->name, bytes.data, bytes.size);
    return error ? run_error(run, step, "cannot write %s: %s", step->name, strerror(error))
                 : EXIT_DONE;
}

static bool compile_save(struct compiler *compiler)
{
    size_t choice;
    struct step *step = plan_add_step(compiler, save);
    if (!step || !take_choice(&compiler->lexer, "resource", savable, COUNT_OF(savable), &choice) ||
        !take_path_operand(&compiler->lexer))
        return false;
    step->value = choice;
    step->name = plan_path(compiler);
    return true;
}

static bool read_named_file(struct compiler *compiler, size_t max, struct buffer *out)
{
    const struct script_host *host = compiler->host;
    return host->read_file(host->context, compiler->lexer.token.text, max, out,
                           compiler->lexer.fault);
}

static bool take_font(struct compiler *compiler, struct font *font)
{
    struct lexer *lexer = &compiler->lexer;
    struct fault cause;
    if (!take_path_operand(lexer) || !read_named_file(compiler, FONT_FILE_MAX, &compiler->data))
        return false;
    return font_read(font, reader_of(compiler->data.data, compiler->data.size), &cause) ||
           fail(lexer->fault, FAULT_SCRIPT, "%s: %s", lexer->token.text, cause.message);
}

/* Into both banks unless one is named, so that the font shows whichever the preset picks. */
static bool compile_font(struct compiler *compiler)
{
    static const char *const options[] = {"bank", "line"};
    struct lexer *lexer = &compiler->lexer;
    struct font font;
    uint64_t first = 0, last = 1, top = 0;
    if (!take_font(compiler, &font))
        return false;
    while (lexer_has_more(lexer)) {
        size_t option;
        if (!take_choice(lexer, "option", options, COUNT_OF(options), &option) ||
            !(option ? take_number(lexer, "a line", FONT_SIDE - 1, &top)
                     : take_number(lexer, "a font bank", 1, &first)))
            return false;
        last = option ? last : first;
    }
    uint8_t bytes[FONT_BANK_SIZE];
    font_encode(&font, (size_t)top, bytes);
    for (uint64_t bank = first; bank <= last; bank++) {
        struct op op = {.code = OP_STORE, .size = sizeof bytes, .bytes = bytes};
        op.address = (uint32_t)(MEMORY_TEXT_FONT + bank * sizeof bytes);
        if (!output_op(&compiler->output, &op))
            return false;
    }
    return true;
}

static int restore(struct run *run, const struct step *step)
{
    run_forget(run);
    if (rasterd_restore(run->client, step->data.data, step->data.size) != RASTERD_OK)
        return run_client_error(run, step);
    return EXIT_DONE;
}

static bool compile_restore(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct step *step = plan_add_step(compiler, restore);
    if (!step || !lexer_take(lexer))
        return false;
    if (lexer->token.kind == TOKEN_STRING)
        buffer_put(&step->data, lexer->token.text, lexer->token.size);
    else if (lexer->token.kind != TOKEN_PATH)
        return fail_expected(lexer, "@ and a file's name");
    else if (!read_named_file(compiler, WIRE_RESTORE_MAX, &step->data))
        return false;
    struct archive archive;
    bool good = archive_open(&archive, step->data.data, step->data.size, lexer->fault);
    archive_finish(&archive);
    return good;
}

/* Every step ends a request, so this one has nothing left to do. */
static int flush(struct run *run, const struct step *step)
{
    (void)run, (void)step;
    return EXIT_DONE;
}

static bool compile_flush(struct compiler *compiler)
{
    return output_end_request(&compiler->output) && plan_add_step(compiler, flush);
}

const struct statement own_statements[] = {
    {"clock", "clock stepped", compile_clock},
    {"expect", "expect text 0 0 \"HELLO\"", compile_expect},
    {"save", "save frame out.png", compile_save},
    {"font", "font @terminus.psf, font @terminus.psf bank 1", compile_font},
    {"restore", "restore @lab.rsnap", compile_restore},
    {"flush", "flush", compile_flush},
};
const size_t own_statement_count = COUNT_OF(own_statements);
