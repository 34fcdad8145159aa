/* The course of a compilation: line by line, and into presets and programs. */
#include "script.h"

#include <stdio.h>

#include "instructions.h"
#include "nearest.h"
#include "operands.h"
#include "presets.h"
#include "statements.h"
#include "utf8.h"

enum {
    PRESET_DEPTH_MAX = 8,
    PRESET_BYTES_MAX = 4 << 20, /* a short line can include a long text, again and again */
    SHORT_BYTES_MAX = 48 << 10, /* of a short script's text, its presets and what it rereads */
};

static bool compile_lines(struct compiler *compiler);

/* Compiles a preset or a .asm file, which sees none of this text's names. Gives the place where it
 * stopped. */
static bool include(struct compiler *compiler, const char *origin, struct reader text, bool is_file,
                    struct script_place *place)
{
    struct lexer outer = compiler->lexer, *lexer = &compiler->lexer;
    struct compiler_text outer_text = compiler->text;
    size_t outer_floor = compiler->names.floor;
    lexer_init(lexer, text, outer.names, outer.fault);
    if (is_file)
        lexer_decode(lexer);
    lexer->rereading_left = outer.rereading_left;
    compiler->text = (struct compiler_text){.outer_repeats = compiler->output.depth};
    snprintf(compiler->text.origin, sizeof compiler->text.origin, "%s", origin);
    compiler->names.floor = compiler->names.count;
    compiler->preset_depth++;

    bool good = is_file ? compile_program(compiler, true) : compile_lines(compiler);
    *place = (struct script_place){lexer->line, lexer->lexeme.column};

    compiler->preset_depth--;
    compiler->output.depth = compiler->text.outer_repeats;
    names_end_include(&compiler->names, outer_floor);
    compiler->text = outer_text;
    outer.rereading_left = lexer->rereading_left;
    lexer_finish(lexer);
    *lexer = outer;
    return good;
}

bool compile_assembly_file(struct compiler *compiler, const char *name, const void *text,
                           size_t size)
{
    struct fault *fault = compiler->lexer.fault;
    struct script_place place;
    return include(compiler, name, reader_of(text, size), true, &place) ||
           fail(fault, fault->code, "%s:%u:%u: %s", name, place.line, place.column, fault->message);
}

static bool include_preset(struct compiler *compiler, const struct preset *preset)
{
    struct fault *fault = compiler->lexer.fault;
    struct script_place place;
    char origin[sizeof "preset " + sizeof preset->name];
    snprintf(origin, sizeof origin, "preset %s", preset->name);
    if (include(compiler, origin, reader_of(preset->text, preset->size), false, &place))
        return true;
    return fault->code != FAULT_LIMIT &&
           fail(fault, fault->code, "in the preset %s: %s", preset->name, fault->message);
}

static bool compile_preset(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct preset preset;
    if (!read_word(lexer, "a preset's name"))
        return false;
    if (!preset_find(lexer->lexeme.text, lexer->lexeme.size, &preset))
        return nearest_fail_preset(lexer->lexeme.text, lexer->lexeme.size, lexer->fault);
    if (compiler->preset_depth == PRESET_DEPTH_MAX)
        return fail(lexer->fault, FAULT_LIMIT, "limit reached: presets nest at most %d deep",
                    PRESET_DEPTH_MAX);
    compiler->preset_bytes += preset.size;
    if (compiler->preset_bytes > compiler->preset_bytes_max)
        return fail(lexer->fault, FAULT_LIMIT,
                    "limit reached: a script may include at most %d MiB of presets",
                    PRESET_BYTES_MAX >> 20);
    return include_preset(compiler, &preset);
}

/* What follows is a file that a client has put some lines before, so its own count from 1. */
static bool begin_file(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct compiler_text *text = &compiler->text;
    if (compiler->output.depth)
        return lexer_fail(lexer, "a file cannot begin inside a repeat");
    lexer->unicode = true;
    if (!lexer_read(lexer))
        return false;
    if (lexer->lexeme.kind != LEXEME_STRING && lexer->lexeme.kind != LEXEME_END)
        return fail_expected(lexer, "the file's name in quotes");
    snprintf(text->origin, sizeof text->origin, "%s", lexer->lexeme.text);
    text->has_program = false;
    if (!read_end(lexer))
        return false;
    lexer_return_to_line(lexer, 0, lexer->line_end + (lexer->line_end < lexer->end));
    compiler->output.place = (struct script_place){1, 1};
    return true;
}

static bool compile_script(struct compiler *compiler)
{
    return read_keyword(&compiler->lexer, "file") && begin_file(compiler);
}

static bool compile_asm(struct compiler *compiler)
{
    if (read_if_word(&compiler->lexer, "file"))
        return begin_file(compiler) && compile_program(compiler, true);
    return read_end(&compiler->lexer) && compile_program(compiler, false);
}

static bool refuse(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct printable keyword = lexeme_shown(&lexer->lexeme);
    if (compiler->extension)
        return lexer_fail(
            lexer, "a submission may not use \"%s\": it cannot touch files, the clock or results",
            keyword.text);
    return lexer_fail(
        lexer,
        "only rasterctl takes \"%s\": a script sent straight to the daemon cannot touch "
        "files, the clock or results",
        keyword.text);
}

static const struct statement statements[] = {
    {"out", "out crtc.command 0x80", compile_out},
    {"in", "in crtc.status", compile_in},
    {"sync", "sync 4 910", compile_sync},
    {"store", "store 0 \"HELLO\" 0xF0", compile_store},
    {"fill", "fill 80 1920 0x20", compile_fill},
    {"run", "run 2 frames, run 100 dots, run to row 96, run to irq|vint, run to halt", compile_run},
    {"preset", "preset text80x25", compile_preset},
    {"repeat", "repeat 3, repeat 3 as row", compile_repeat},
    {"end", "end", compile_end},
    {"pen", "pen 100 40", compile_pen},
    {"power", "power", compile_power},
    {"let", "let width = 80", compile_let},
    {"asm", "asm, on a line of its own", compile_asm},
    {"fit", "fit 8085", compile_fit},
    {"start", "start 0x100", compile_start},
    {"step", "step, step over, step out", compile_step},
    {"trap", "trap", compile_trap},
    {"type", "type \"HELLO\" enter", compile_type},
    {"key", "key down left", compile_key},
    {"script", "script file \"lab.rast\"", compile_script},
    {"source", "source \"\\x00...\", from rasterctl replay --print", compile_source},
};

/* Known by name, so that they are refused as what they are and not as misspellings. */
static const struct statement hosts_only[] = {
    {"clock", "", refuse},    {"font", "", refuse},    {"expect", "", refuse},
    {"save", "", refuse},     {"restore", "", refuse}, {"flush", "", refuse},
    {"load", "", refuse},     {"check", "", refuse},   {"play", "", refuse},
    {"remember", "", refuse}, {"hint", "", refuse},    {"failure", "", refuse},
    {"picture", "", refuse},
};

/* The language's own statements, then the extension's, then the refusals. NULL past the last one.
 */
static const struct statement *statement_at(const struct script_extension *extension, size_t index)
{
    if (index < COUNT_OF(statements))
        return &statements[index];
    index -= COUNT_OF(statements);
    if (extension && index < extension->statement_count)
        return &extension->statements[index];
    index -= extension ? extension->statement_count : 0;
    return index < COUNT_OF(hosts_only) ? &hosts_only[index] : NULL;
}

static const struct statement *read_statement(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    const struct statement *statement;
    lexer->example = statements[0].example;
    compiler->statement = lexer->at;
    if (!read_word(lexer, "a statement"))
        return NULL;
    for (size_t i = 0; (statement = statement_at(compiler->extension, i)); i++) {
        if (lexeme_is(&lexer->lexeme, statement->name))
            return statement;
    }
    const struct lexeme *word = &lexer->lexeme;
    if (instruction_named(word->text, word->size) || lexeme_is(word, "org") ||
        word->text[word->size - 1] == ':') {
        lexer_fail(lexer,
                   "\"%s\" is assembly language: put it between \"asm\" and END, or in a .asm file",
                   lexeme_shown(word).text);
        return NULL;
    }
    struct nearest nearest = {.word = word->text, .size = word->size};
    for (size_t i = 0; (statement = statement_at(compiler->extension, i)); i++) {
        if (*statement->example)
            nearest_offer(&nearest, statement->name);
    }
    nearest_fail(&nearest, "statement", lexer->fault);
    return NULL;
}

static bool compile_line(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    const struct statement *statement = read_statement(compiler);
    if (!statement)
        return false;
    struct script_place place = {lexer->line, lexer->lexeme.column};
    if (!compiler->preset_depth)
        compiler->output.place = place;
    lexer->example = statement->example;
    compiler->data.size = 0;
    if (statement->compile(compiler))
        return read_end(lexer);
    /* A limit is met by the whole statement, and not by its last operand. */
    if (lexer->fault->code == FAULT_LIMIT && lexer->line == place.line)
        lexer->lexeme.column = place.column;
    return false;
}

static bool compile_lines(struct compiler *compiler)
{
    struct output *output = &compiler->output;
    struct lexer *lexer = &compiler->lexer;
    while (lexer_next_line(lexer)) {
        if ((compiler->counters && !lexer_count_line(lexer)) ||
            (lexer_has_more(lexer) && !compile_line(compiler))) {
            explain_counters(compiler);
            return false;
        }
    }
    if (output->depth == compiler->text.outer_repeats)
        return true;
    fail(output->fault, FAULT_SCRIPT, "this \"repeat\" has no \"end\"");
    return blame_repeat(compiler, output->depth - 1);
}

static bool compile(struct script *script, const void *text, size_t size,
                    const struct script_extension *extension, bool is_short,
                    struct script_place *place, struct fault *fault)
{
    struct compiler compiler = {.output = {.script = script, .fault = fault},
                                .extension = extension};
    compiler.preset_bytes_max = is_short ? SHORT_BYTES_MAX : PRESET_BYTES_MAX;
    *script = (struct script){0};
    lexer_init(&compiler.lexer, reader_of(text, size), &compiler.names, fault);
    lexer_decode(&compiler.lexer);
    size_t rereading_max = is_short ? SHORT_BYTES_MAX : LEXER_REREADING_MAX;
    compiler.lexer.rereading_left = rereading_max;
    compiler.output.place = (struct script_place){1, 1};
    if (extension && extension->name)
        snprintf(compiler.text.origin, sizeof compiler.text.origin, "%s", extension->name);

    bool good = extension && extension->is_assembly ? compile_program(&compiler, true)
                                                    : compile_lines(&compiler);
    script->reread = rereading_max - compiler.lexer.rereading_left;
    if (!good) {
        *place = (struct script_place){compiler.lexer.line, compiler.lexer.lexeme.column};
        fault->where = place->line;
        utf8_mend_end(fault->message);
        script_finish(script);
    }
    lexer_finish(&compiler.lexer);
    names_finish(&compiler.names);
    buffer_finish(&compiler.data);
    return good;
}

bool script_compile_extended(struct script *script, const void *text, size_t size,
                             const struct script_extension *extension, struct script_place *place,
                             struct fault *fault)
{
    return compile(script, text, size, extension, false, place, fault);
}

static bool compile_for_daemon(struct script *script, const void *text, size_t size, bool is_short,
                               struct fault *fault)
{
    struct script_place place;
    if (compile(script, text, size, NULL, is_short, &place, fault))
        return true;
    fail(fault, fault->code, "line %u, column %u: %s", place.line, place.column, fault->message);
    fault->where = place.line;
    utf8_mend_end(fault->message);
    return false;
}

bool script_compile(struct script *script, const void *text, size_t size, struct fault *fault)
{
    return compile_for_daemon(script, text, size, false, fault);
}

bool script_compile_short(struct script *script, const void *text, size_t size, struct fault *fault)
{
    *script = (struct script){0};
    if (size > SHORT_BYTES_MAX)
        return fail(fault, FAULT_LIMIT, "the script is not short");
    return compile_for_daemon(script, text, size, true, fault);
}

void script_finish(struct script *script)
{
    buffer_finish(&script->ops);
    buffer_finish(&script->origins);
    buffer_finish(&script->pauses);
}
