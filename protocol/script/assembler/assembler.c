/* The passes over a program's lines, and its labels. */
#include <string.h>

#include "passes.h"
#include "utf8.h"

/* ---- Names ---- */

static bool declare(struct assembler *assembler, enum name_kind kind)
{
    struct lexer *lexer = assembler->lexer;
    const struct lexeme *word = &lexer->lexeme;
    if (is_register_word(word) || is_operator_word(word))
        return lexer_fail(lexer, "%s is %s: choose another name", lexeme_shown(word).text,
                          is_register_word(word) ? "a register" : "an operator");
    const struct name *earlier = names_find(lexer->names, word->text, word->size);
    bool is_own = earlier && earlier >= names_at(lexer->names, assembler->first_name);
    if (is_own && earlier->kind == NAME_SET && kind == NAME_SET)
        return true;
    /* Each block may have its own "loop", so only a script's constant is kept from being hidden. */
    if (is_own || (earlier && earlier->kind == NAME_LET && !earlier->is_included))
        return lexer_fail(lexer, "\"%s\" is already defined, at line %u: %s", earlier->text,
                          earlier->line,
                          is_own && kind != NAME_LABEL && earlier->kind != NAME_LABEL
                              ? "for a value that changes, write SET on both lines"
                              : "choose another name");
    struct name *name = names_add(lexer->names, word->text, word->size, lexer->fault);
    if (name) {
        name->kind = kind;
        name->line = lexer->line;
    }
    return name;
}

static bool define(struct assembler *assembler, struct lexeme word, enum name_kind kind,
                   struct value value)
{
    assembler->lexer->lexeme = word;
    if (assembler->pass == PASS_DECLARE)
        return declare(assembler, kind);
    names_find(assembler->lexer->names, word.text, word.size)->value = value;
    assembler->unknown_count += !value.is_known;
    assembler->line.has_value = true;
    assembler->line.value = value.number;
    return true;
}

/* ---- Lines ---- */

static bool is_operation(const struct lexeme *word)
{
    return instruction_named(word->text, word->size) || directive_named(word);
}

/* Reads a line's label, if it has one. A label may be spelt like a mnemonic, as END: often is. */
static bool read_label(struct lexer *lexer, struct lexeme *label)
{
    struct lexer_mark start = lexer_mark(lexer);
    if (lexer_read_name(lexer) && lexeme_is_name(&lexer->lexeme)) {
        *label = lexer->lexeme;
        if (lexer_read_if(lexer, ":"))
            return true;
        struct lexer_mark after = lexer_mark(lexer);
        enum directive next = lexer_read_name(lexer) ? directive_named(&lexer->lexeme) : 0;
        lexer_return(lexer, after);
        if (next == DIRECTIVE_EQU || (next && next <= DIRECTIVE_DS && !is_operation(label)))
            return true;
    }
    lexer_return(lexer, start);
    return false;
}

/* One simulator writes its directives as "# ORG 2000H". Such a line must not pass as a comment. */
static bool check_comment(struct lexer *lexer)
{
    struct lexer ahead = *lexer;
    if (!lexer_read_if(&ahead, "#") || !lexer_read_name(&ahead))
        return true;
    struct lexeme word = ahead.lexeme;
    if (!directive_named(&word) || !lexer_read_name(&ahead) || lexeme_is_name(&ahead.lexeme))
        return true;
    lexer->lexeme.column = lexer->column;
    return lexer_fail(lexer, "write %s without the \"#\", or begin with \";\" if this is a comment",
                      lexeme_shown(&word).text);
}

static bool assemble_line(struct assembler *assembler)
{
    struct lexer *lexer = assembler->lexer;
    struct value value = assembler->context.here;
    struct lexeme label;
    if (lexer_at_end(lexer))
        return check_comment(lexer);
    if (lexer->column == 1 && lexer_read_if(lexer, "*"))
        return true;

    bool has_label = read_label(lexer, &label);
    enum directive directive = DIRECTIVE_NONE;
    if (!lexer_at_end(lexer)) {
        struct lexer_mark statement = lexer_mark(lexer);
        assembler->line.place.column = statement.column;
        if (!lexer_read_name(lexer))
            return lexer_fail_here(lexer, "a mnemonic");
        directive = directive_named(&lexer->lexeme);
        bool good = has_label || (directive != DIRECTIVE_EQU && directive != DIRECTIVE_SET) ||
                    lexer_fail(lexer, "a name must come first, as in: width %s 80",
                               lexeme_shown(&lexer->lexeme).text);
        if (!good || !assemble_operation(assembler, &value))
            return advise_on_statement(lexer, statement);
    }
    enum name_kind kind = directive == DIRECTIVE_EQU   ? NAME_EQU
                          : directive == DIRECTIVE_SET ? NAME_SET
                                                       : NAME_LABEL;
    return !has_label || define(assembler, label, kind, value);
}

static bool run_pass(struct assembler *assembler, enum pass pass, const struct lexer *start)
{
    struct lexer *lexer = assembler->lexer;
    struct names *names = lexer->names;
    lexer_return_to_line(lexer, start->line, start->line_end);
    assembler->pass = pass;
    assembler->context = (struct assembly_context){.here = {0, pass != PASS_DECLARE},
                                                   .is_declaring = pass == PASS_DECLARE,
                                                   .must_be_known = pass == PASS_EMIT};
    assembler->unknown_count = 0;
    assembler->has_ended = false;
    for (size_t i = assembler->first_name; i < names->count; i++) {
        if (names_at(names, i)->kind == NAME_SET)
            names_at(names, i)->value = (struct value){0};
    }

    while (!assembler->has_ended && lexer_next_line(lexer)) {
        assembler->line = (struct assembled_line){
            .text = reader_of(lexer->at, (size_t)(lexer->line_end - lexer->at)),
            .place = {lexer->line, 1},
            .address = (uint32_t)assembler->context.here.number,
            .offset = (uint32_t)assembler->bytes.size,
        };
        if (!lexer_count_line(lexer) || !assemble_line(assembler))
            return false;
        if (pass == PASS_EMIT)
            buffer_put(&assembler->lines, &assembler->line, sizeof assembler->line);
    }
    return true;
}

/* ---- The program's end ---- */

/* Moves on to the next line that has a mnemonic or a directive, which becomes the lexeme. */
static bool find_operation(struct lexer *lexer)
{
    struct lexeme label;
    while (lexer_next_line(lexer)) {
        read_label(lexer, &label);
        if (lexer_read_name(lexer) && is_operation(&lexer->lexeme))
            return true;
    }
    return false;
}

/* This is looked for first, or else the script's next statement would be blamed as a mnemonic. */
static bool check_has_end(struct lexer *lexer)
{
    struct lexer ahead = *lexer;
    while (find_operation(&ahead)) {
        if (directive_named(&ahead.lexeme) == DIRECTIVE_END)
            return true;
    }
    return lexer_fail(lexer, "this \"asm\" has no END: write END on a line after the program");
}

/* Notes may follow a file's END, but a subroutine there is a mistake. */
static bool check_after_end(struct lexer *lexer)
{
    struct lexer ahead = *lexer;
    if (!find_operation(&ahead))
        return true;
    uint32_t end = lexer->line;
    *lexer = ahead;
    return lexer_fail(lexer, "the program has ended, at line %u: move its END below this line",
                      end);
}

static bool run_passes(struct assembler *assembler)
{
    struct lexer *lexer = assembler->lexer;
    const struct lexer start = *lexer;
    bool is_file = assembler->options->is_file;
    if ((!is_file && !check_has_end(lexer)) || !run_pass(assembler, PASS_DECLARE, &start) ||
        (is_file && !check_after_end(lexer)))
        return false;
    size_t before = SIZE_MAX;
    for (;; before = assembler->unknown_count) {
        if (!run_pass(assembler, PASS_RESOLVE, &start))
            return false;
        if (lexer->names->is_skipping)
            return true;
        if (!assembler->unknown_count || assembler->unknown_count == before)
            return run_pass(assembler, PASS_EMIT, &start) && assembly_make(assembler);
    }
}

bool assemble(struct assembly *assembly, struct lexer *lexer,
              const struct assembler_options *options)
{
    struct assembler assembler = {.lexer = lexer, .options = options, .assembly = assembly};
    assembler.first_name = lexer->names->count;
    *assembly = (struct assembly){0};
    /* CP/M fills a file's last sector with Ctrl-Z, or with whatever follows one. */
    const char *end = lexer->line_end;
    if (options->is_file && (end = memchr(end, DOS_END_OF_FILE, (size_t)(lexer->end - end))))
        lexer->end = end;

    bool good = run_passes(&assembler);
    if (good)
        lexer_return_to_line(lexer, lexer->line, options->is_file ? lexer->end : lexer->line_end);
    buffer_finish(&assembler.lines);
    buffer_finish(&assembler.bytes);
    return good;
}

bool assemble_file(struct assembly *assembly, const void *text, size_t size,
                   struct script_place *place, struct fault *fault)
{
    struct assembler_options options = {.is_file = true, .has_listing = true, .origin = ""};
    struct names names = {0};
    struct lexer lexer;
    lexer_init(&lexer, reader_of(text, size), &names, fault);
    lexer_decode(&lexer);

    bool good = assemble(assembly, &lexer, &options);
    if (!good) {
        *place = (struct script_place){lexer.line, lexer.lexeme.column};
        fault->where = place->line;
        utf8_mend_end(fault->message);
    }
    lexer_finish(&lexer);
    names_finish(&names);
    return good;
}
