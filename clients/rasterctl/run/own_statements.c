#include "own_statements.h"

#include <stdlib.h>
#include <string.h>

#include "archive.h"
#include "command.h"
#include "files.h"
#include "font.h"
#include "operands.h"
#include "program.h"
#include "run.h"
#include "wire.h"

static int set_clock(struct run *run, const struct step *step)
{
    run->has_set_clock = true;
    if (rasterd_clock(run->client, (enum rasterd_clock)step->choice) != RASTERD_OK)
        return run_client_error(run, step);
    return EXIT_DONE;
}

static bool compile_clock(struct compiler *compiler)
{
    const char *names[CLOCK_MODES];
    for (int i = 0; i < CLOCK_MODES; i++)
        names[i] = clock_mode_name((enum clock_mode)i);
    struct step *step = plan_add_step(compiler, set_clock);
    return step && read_choice(&compiler->lexer, "clock", names, CLOCK_MODES, &step->choice);
}

static const char *const savable[] = {"frame", "snapshot", "recording", "text", "state", "timing"};

static int save(struct run *run, const struct step *step)
{
    struct rasterd_bytes bytes;
    const char *resource = step->choice ? savable[step->choice] : "frame.png";
    if (rasterd_get(run->client, resource, &bytes) != RASTERD_OK)
        return run_client_error(run, step);
    int error = file_replace(step->path, bytes.data, bytes.size);
    return error ? run_error(run, step, "cannot write %s: %s", step->path, strerror(error))
                 : EXIT_DONE;
}

static bool compile_save(struct compiler *compiler)
{
    struct step *step = plan_add_step(compiler, save);
    if (!step ||
        !read_choice(&compiler->lexer, "resource", savable, COUNT_OF(savable), &step->choice) ||
        !read_path_operand(&compiler->lexer))
        return false;
    step->path = plan_path(compiler->extension->context, compiler->lexer.lexeme.text);
    return true;
}

static bool read_named_file(struct compiler *compiler, size_t max, struct buffer *out)
{
    const struct script_extension *extension = compiler->extension;
    return extension->read_file(extension->context, compiler->lexer.lexeme.text, max, out,
                                compiler->lexer.fault);
}

struct font_options {
    uint64_t first_bank, last_bank, top;
    struct rom_options rom;
};

static bool read_rom_size(struct lexer *lexer, const char *what, unsigned max, unsigned *size)
{
    uint64_t number;
    if (!read_number(lexer, what, max, &number))
        return false;
    *size = (unsigned)number;
    return number || fail(lexer->fault, FAULT_SCRIPT, "%s must be at least 1", what);
}

static bool read_font_option(struct lexer *lexer, struct font_options *options)
{
    enum {
        BANK,
        LINE,
        LINES,
        WIDTH,
        MSB,
        LSB,
        INVERT
    };
    static const char *const words[] = {"bank", "line", "lines", "width", "msb", "lsb", "invert"};
    size_t option;
    if (!read_choice(lexer, "option", words, COUNT_OF(words), &option))
        return false;
    options->rom.given |= option >= LINES;
    switch (option) {
    case BANK:
        if (!read_number(lexer, "a font bank", 1, &options->first_bank))
            return false;
        options->last_bank = options->first_bank;
        return true;
    case LINE:
        return read_number(lexer, "a line", FONT_SIDE - 1, &options->top);
    case LINES:
        return read_rom_size(lexer, "a number of lines", ROM_LINES_MAX, &options->rom.lines);
    case WIDTH:
        return read_rom_size(lexer, "a width", FONT_SIDE, &options->rom.width);
    case INVERT:
        options->rom.inverted = true;
        return true;
    default:
        options->rom.lsb_first = option == LSB;
        return true;
    }
}

/* The options say how to read the file, but what is wrong with the file is told at its name. */
static bool read_font(struct compiler *compiler, struct font *font, struct font_options *options)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_path_operand(lexer) || !read_named_file(compiler, FONT_FILE_MAX, &compiler->data))
        return false;
    char *name = strdup(lexer->lexeme.text);
    uint32_t column = lexer->lexeme.column;
    bool good = true;
    while (good && lexer_has_more(lexer))
        good = read_font_option(lexer, options);
    if (good && !font_read(font, buffer_reader(&compiler->data), &options->rom, lexer->fault)) {
        lexer->lexeme.column = column;
        good = fail(lexer->fault, FAULT_SCRIPT, "%s: %s", name, lexer->fault->message);
    }
    free(name);
    return good;
}

/* Into both banks unless one is named, so that the font shows whichever the preset picks. */
static bool compile_font(struct compiler *compiler)
{
    struct font font;
    struct font_options options = {.last_bank = 1};
    if (!read_font(compiler, &font, &options))
        return false;
    uint8_t bytes[FONT_BANK_SIZE];
    font_encode(&font, (size_t)options.top, bytes);
    for (uint64_t bank = options.first_bank; bank <= options.last_bank; bank++) {
        struct op op = {.code = OP_STORE, .size = sizeof bytes, .bytes = bytes};
        op.address = (uint32_t)(MEMORY_TEXT_FONT + bank * sizeof bytes);
        if (!output_op(&compiler->output, &op))
            return false;
    }
    return true;
}

/* Compiles the file that is in compiler->data. */
static bool load_program(struct compiler *compiler, const char *name, int64_t address)
{
    struct fault *fault = compiler->lexer.fault;
    struct reader file = buffer_reader(&compiler->data);
    if (program_is_assembly(name))
        return program_check_no_address(address, fault)
                   ? compile_assembly_file(compiler, name, file.at, file.left)
                   : fail(fault, FAULT_SCRIPT, "%s: %s", name, fault->message);
    struct buffer list = {0};
    bool good = program_read(&list, name, file, address, fault) ||
                fail(fault, FAULT_SCRIPT, "%s: %s", name, fault->message);
    struct reader ops = buffer_reader(&list);
    for (struct op op; good && ops.left;)
        good = op_decode(&ops, &op, fault) && output_op(&compiler->output, &op);
    buffer_finish(&list);
    return good;
}

/* As with a font, what is wrong with the file is told at its name. */
static bool compile_load(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_path_operand(lexer) || !read_named_file(compiler, PROGRAM_FILE_MAX, &compiler->data))
        return false;
    char *name = strdup(lexer->lexeme.text);
    uint32_t column = lexer->lexeme.column;
    uint64_t address = 0;
    bool has_address = lexer_has_more(lexer);
    bool good = !has_address || read_number(lexer, "an address", MEMORY_SIZE - 1, &address);
    if (good &&
        !load_program(compiler, name, has_address ? (int64_t)address : PROGRAM_NO_ADDRESS)) {
        lexer->lexeme.column = column;
        good = false;
    }
    free(name);
    return good;
}

static int restore(struct run *run, const struct step *step)
{
    run_forget(run);
    enum rasterd_result result = rasterd_restore(run->client, step->file.data, step->file.size);
    run_note_restore(run, &step->file, false, result);
    return result == RASTERD_OK ? EXIT_DONE : run_client_error(run, step);
}

static bool compile_restore(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct step *step = plan_add_step(compiler, restore);
    if (!step || !lexer_read(lexer))
        return false;
    if (lexer->lexeme.kind == LEXEME_STRING)
        buffer_put(&step->file, lexer->lexeme.text, lexer->lexeme.size);
    else if (lexer->lexeme.kind != LEXEME_PATH)
        return fail_expected(lexer, "@ and a file's name");
    else if (!read_named_file(compiler, WIRE_RESTORE_MAX, &step->file))
        return false;
    struct archive archive;
    bool good = archive_open(&archive, step->file.data, step->file.size, lexer->fault);
    archive_finish(&archive);
    return good;
}

static int send_picture(struct run *run, const struct step *step)
{
    run_forget(run);
    if (run->trail) /* only the daemon knows the operations that it becomes */
        run->trail->has_gap = true;
    if (rasterd_picture(run->client, step->file.data, step->file.size, (unsigned)step->choice) !=
        RASTERD_OK)
        return run_client_error(run, step);
    return EXIT_DONE;
}

/* Only the daemon knows the mode, and only it reads the file beyond its signature. */
static bool compile_picture(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct step *step = plan_add_step(compiler, send_picture);
    if (!step || !read_path_operand(lexer) ||
        !read_named_file(compiler, WIRE_PICTURE_MAX, &step->file))
        return false;
    if (!is_png_file(&step->file, 0))
        return fail(lexer->fault, FAULT_SCRIPT, "%s is not a PNG file: save the picture as PNG",
                    lexer->lexeme.text);
    for (size_t option; lexer_has_more(lexer); step->choice |= (size_t)1 << option)
        if (!read_choice(lexer, "option", picture_option_names, COUNT_OF(picture_option_names) - 1,
                         &option))
            return false;
    return true;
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
    {"load", "load @game.hex, load @monitor.bin 0xF800", compile_load},
    {"restore", "restore @lab.rsnap", compile_restore},
    {"picture", "picture @photo.png, picture @photo.png dither keep crop", compile_picture},
    {"flush", "flush", compile_flush},
    {"check", "check \"The title\" 2", plan_meet_grader},
    {"play", "play", plan_meet_grader},
    {"remember", "remember top text 0 0 80", plan_meet_grader},
    {"hint", "", plan_meet_grader},
    {"failure", "", plan_meet_grader},
};
const size_t own_statement_count = COUNT_OF(own_statements);
