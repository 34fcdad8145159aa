/* `let`, `repeat` and `end`. A plain repeat's operations are copied, but one with a counter has its
 * lines read again for each pass. */
#include "expression.h"
#include "operands.h"
#include "statements.h"

/* Reads a name that is not yet in use, as the last lexeme. */
static bool read_new_name(struct lexer *lexer)
{
    const struct lexeme *word = &lexer->lexeme;
    if (!lexer_read_name(lexer))
        return lexer_read(lexer) && fail_expected(lexer, "a name");
    if (!lexeme_is_name(word))
        return lexer_fail(lexer, "\"%s\" cannot be a name: begin with a letter",
                          lexeme_shown(word).text);
    const struct name *earlier = names_find(lexer->names, word->text, word->size);
    if (earlier && !earlier->is_included)
        return lexer_fail(
            lexer, "\"%s\" is already defined, at line %u, and a name never changes its value",
            earlier->text, earlier->line);
    if (is_operator_word(word) || (!earlier && port_named(word)))
        return lexer_fail(lexer, "\"%s\" is %s: choose another name", lexeme_shown(word).text,
                          is_operator_word(word) ? "an operator" : "a port");
    return true;
}

static bool define(struct lexer *lexer, struct lexeme word, struct value value)
{
    lexer->lexeme = word;
    struct name *name = names_add(lexer->names, word.text, word.size, lexer->fault);
    if (name) {
        name->value = value;
        name->line = lexer->line;
    }
    return name;
}

bool compile_let(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct value value;
    if (!read_new_name(lexer))
        return false;
    struct lexeme word = lexer->lexeme;
    if (!lexer_read_if(lexer, "="))
        return lexer_read(lexer) && fail_expected(lexer, "\"=\"");
    return expression_read(lexer, NULL, &value) && define(lexer, word, value);
}

bool compile_repeat(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct output *output = &compiler->output;
    struct loop loop = {.name_count = compiler->names.count};
    if (!read_number(lexer, "a count", UINT64_MAX, &loop.count))
        return false;
    loop.has_counter = read_if_word(lexer, "as");
    if (loop.has_counter &&
        !(read_new_name(lexer) && define(lexer, lexer->lexeme, (struct value){0, true})))
        return false;
    if (!output_begin_repeat(output, loop.has_counter ? MIN(loop.count, 1) : loop.count))
        return false;
    loop.line = lexer->line;
    loop.line_end = lexer->line_end;
    compiler->loops[output->depth - 1] = loop;
    compiler->counters += loop.has_counter;
    compiler->names.is_skipping = output->muted;
    return true;
}

bool blame_repeat(struct compiler *compiler, size_t depth)
{
    compiler->lexer.line = compiler->output.repeats[depth].place.line;
    compiler->lexer.lexeme.column = compiler->output.repeats[depth].place.column;
    return false;
}

static struct name *counter_of(const struct compiler *compiler, const struct loop *loop)
{
    return names_at(&compiler->names, loop->name_count);
}

bool compile_end(struct compiler *compiler)
{
    struct output *output = &compiler->output;
    if (output->depth == compiler->text.outer_repeats)
        return fail(output->fault, FAULT_SCRIPT, "this \"end\" has no \"repeat\" before it");
    const struct loop *loop = &compiler->loops[output->depth - 1];
    if (loop->has_counter && !output->muted &&
        (uint64_t)counter_of(compiler, loop)->value.number + 1 < loop->count) {
        if (!read_end(&compiler->lexer))
            return false;
        counter_of(compiler, loop)->value.number++;
        names_truncate(&compiler->names, loop->name_count + 1);
        lexer_return_to_line(&compiler->lexer, loop->line, loop->line_end);
        return true;
    }
    names_truncate(&compiler->names, loop->name_count);
    compiler->counters -= loop->has_counter;
    bool good = output_end_repeat(output);
    compiler->names.is_skipping = output->muted;
    return good || blame_repeat(compiler, output->depth);
}

void explain_counters(struct compiler *compiler)
{
    struct fault *fault = compiler->lexer.fault;
    struct buffer counters = {0};
    bool is_later_pass = false;
    for (size_t depth = compiler->text.outer_repeats; depth < compiler->output.depth; depth++) {
        if (!compiler->loops[depth].has_counter)
            continue;
        const struct name *counter = counter_of(compiler, &compiler->loops[depth]);
        if (fault->code == FAULT_LIMIT && counter->value.number && !is_later_pass)
            blame_repeat(compiler, depth);
        is_later_pass |= counter->value.number > 0;
        buffer_printf(&counters, "%s%s is %lld", counters.size ? ", " : "", counter->text,
                      (long long)counter->value.number);
    }
    if (is_later_pass)
        fail(fault, fault->code, "%s (when %s)", fault->message, buffer_text(&counters));
    buffer_finish(&counters);
}
