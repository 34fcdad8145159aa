#include "grader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "judge.h"
#include "nearest.h"
#include "operands.h"

enum {
    POINTS_MAX = 1000000
};

struct golden {
    char *path;
    struct image image;
};

/* What is known only while a grader is compiled. */
struct draft {
    struct grader *grader;
    const struct grader_source *source;
    const struct grader_step *remembered[GRADER_NAMES_MAX]; /* the latest of each name */
    size_t name_count, data_bytes;

    struct script_place part_place; /* these three are of the present part */
    size_t part_offset;             /* in the operations */
    bool part_can_fail;
};

static size_t pointer_count(const struct buffer *pointers)
{
    return pointers->size / sizeof(void *);
}

static void *pointer_at(const struct buffer *pointers, size_t index)
{
    return ((void **)(void *)pointers->data)[index];
}

static void *add_pointer(struct buffer *pointers, size_t size)
{
    void *memory = must_alloc(size);
    buffer_put(pointers, (const void *)&memory, sizeof memory);
    return memory;
}

/* Returns NULL past a limit. */
static struct grader_step *add_step(struct compiler *compiler, enum grader_step_kind kind)
{
    struct draft *draft = compiler->extension->context;
    struct buffer *steps = &draft->grader->steps;
    if (!output_pause(&compiler->output, (uint32_t)pointer_count(steps)))
        return NULL;
    struct grader_step *step = add_pointer(steps, sizeof *step);
    step->kind = kind;
    step->place = compiler->output.place;
    draft->part_can_fail |=
        !compiler->output.muted && (kind >= STEP_EXPECT || kind == STEP_PLAY_TO_END);
    return step;
}

static bool count_data(struct draft *draft, size_t bytes, struct fault *fault)
{
    draft->data_bytes += bytes;
    return draft->data_bytes <= GRADER_DATA_MAX ||
           fail(fault, FAULT_LIMIT,
                "limit reached: a grading script's pictures and data may come to at most %d MiB",
                GRADER_DATA_MAX >> 20);
}

static bool read_file(void *context, const char *path, size_t max, struct buffer *out,
                      struct fault *fault)
{
    const struct grader_source *source = ((struct draft *)context)->source;
    size_t before = out->size;
    if (!source->read_file(source->context, path, out, fault))
        return false;
    return out->size - before <= max ||
           fail(fault, FAULT_SCRIPT, "%s is larger than the %zu bytes that can be used here", path,
                max);
}

/* ---- Parts ---- */

static bool check_outside_repeats(struct compiler *compiler)
{
    return !compiler->output.depth ||
           lexer_fail(&compiler->lexer, "this statement cannot stand inside a repeat");
}

static bool read_text(struct lexer *lexer, struct grader_step *step)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    lexer->unicode = true;
    if (!lexer_read(lexer))
        return false;
    if (lexeme->kind != LEXEME_STRING)
        return fail_expected(lexer, "a text in double quotes");
    if (lexeme->size > GRADER_TEXT_MAX)
        return lexer_fail(lexer, "this text has %zu bytes: the most is %d", lexeme->size,
                          GRADER_TEXT_MAX);
    for (size_t i = 0; i < lexeme->size; i++) {
        if ((uint8_t)lexeme->text[i] < ' ' || lexeme->text[i] == 0x7F)
            return lexer_fail(lexer, "this text may not hold a control character");
    }
    step->text = strdup(lexeme->text);
    return true;
}

static bool read_points(struct lexer *lexer, int64_t *thousandths)
{
    const struct lexeme *word = &lexer->lexeme;
    uint64_t whole = 0;
    if (!lexer_read(lexer))
        return false;
    if (word->kind != LEXEME_WORD || !memchr(word->text, '.', word->size) ||
        lexeme_is_expression(lexer)) {
        bool good = lexeme_number(lexer, "the number of points", POINTS_MAX, &whole);
        *thousandths = (int64_t)whole * 1000;
        return good;
    }
    char *text = strndup(word->text, word->size), *end;
    double points = strtod(text, &end);
    bool good = !*end && points >= 0 && points <= POINTS_MAX && strlen(strchr(text, '.')) <= 4;
    free(text);
    *thousandths = good ? llround(points * 1000) : 0;
    return good || fail_expected(lexer, "points from 0 to 1000000, with at most three decimals");
}

/* A part that can neither fail nor stall would give its points to everybody. */
static bool end_part(struct draft *draft, struct fault *fault)
{
    const struct grader *grader = draft->grader;
    struct reader ops = buffer_reader(&grader->script.ops);
    reader_bytes(&ops, draft->part_offset);
    for (struct op op; grader->part_count && ops.left && op_decode(&ops, &op, fault);)
        draft->part_can_fail |= op.code == OP_RUN;
    if (!draft->part_can_fail)
        return fail(fault, FAULT_SCRIPT,
                    "this %s has no expectation, so it tests nothing: add one, such as "
                    "expect text 0 0 \"HELLO\"",
                    grader->part_count ? "part" : "script");
    draft->part_offset = grader->script.ops.size;
    draft->part_can_fail = false;
    return true;
}

static bool compile_check(struct compiler *compiler)
{
    struct draft *draft = compiler->extension->context;
    struct grader *grader = draft->grader;
    struct lexer *lexer = &compiler->lexer;
    if (!check_outside_repeats(compiler))
        return false;
    if (grader->part_count && !end_part(draft, lexer->fault)) {
        lexer->line = draft->part_place.line;
        lexer->lexeme.column = draft->part_place.column;
        return false;
    }
    if (grader->part_count == GRADER_PARTS_MAX)
        return fail(lexer->fault, FAULT_LIMIT, "limit reached: a script may have at most %d parts",
                    GRADER_PARTS_MAX);
    struct grader_step *step = add_step(compiler, STEP_CHECK);
    if (!step || !read_text(lexer, step))
        return false;
    if (!step->text[strspn(step->text, " ")])
        return lexer_fail(lexer, "a part needs a name, as in: %s", lexer->example);
    for (size_t i = 0; i < grader->part_count; i++) {
        if (strcmp(grader->parts[i].name, step->text) == 0)
            return lexer_fail(lexer, "an earlier part has the same name");
    }
    draft->part_place = step->place;
    step->index = grader->part_count++;
    grader->parts[step->index].name = step->text;
    return read_points(lexer, &grader->parts[step->index].thousandths);
}

static bool compile_hint(struct compiler *compiler)
{
    struct grader_step *step = add_step(compiler, STEP_HINT);
    return step && read_text(&compiler->lexer, step);
}

static bool compile_failure(struct compiler *compiler)
{
    struct grader_step *step = add_step(compiler, STEP_FAILURE);
    return step && read_text(&compiler->lexer, step);
}

static bool compile_play(struct compiler *compiler)
{
    struct grader *grader = ((struct draft *)compiler->extension->context)->grader;
    struct lexer *lexer = &compiler->lexer;
    if (!check_outside_repeats(compiler))
        return false;
    bool to_end = read_if_word(lexer, "to");
    if (to_end && !read_keyword(lexer, "end"))
        return false;
    if (grader->has_play && !to_end)
        return lexer_fail(lexer,
                          "the submission is played only once, and an earlier line has started it");
    grader->has_play = true;
    return add_step(compiler, to_end ? STEP_PLAY_TO_END : STEP_PLAY);
}

/* ---- Remembering ---- */

/* Sets the step's text and index. The index is name_count for a new name. */
static bool read_name(struct compiler *compiler, struct grader_step *step)
{
    const struct draft *draft = compiler->extension->context;
    const struct lexeme *word = &compiler->lexer.lexeme;
    if (!read_word(&compiler->lexer, "a name"))
        return false;
    if (!lexeme_is_name(word) || word->size > NAME_SIZE_MAX)
        return fail_expected(&compiler->lexer, "a name");
    step->text = strndup(word->text, word->size);
    while (step->index < draft->name_count &&
           strcasecmp(draft->remembered[step->index]->text, step->text) != 0)
        step->index++;
    return true;
}

static bool compile_remember(struct compiler *compiler)
{
    struct draft *draft = compiler->extension->context;
    struct grader_step *step = add_step(compiler, STEP_REMEMBER);
    if (!step || !read_name(compiler, step))
        return false;
    if (step->index == GRADER_NAMES_MAX)
        return fail(compiler->lexer.fault, FAULT_LIMIT,
                    "limit reached: a script may remember at most %d names", GRADER_NAMES_MAX);
    draft->name_count += step->index == draft->name_count;
    draft->remembered[step->index] = step;
    step->taken = &step->sample;
    return sample_parse(&step->sample, &compiler->lexer);
}

static bool read_growth(struct lexer *lexer, struct grader_step *step)
{
    const struct lexeme *word = &lexer->lexeme;
    uint64_t size = 0;
    if (step->taken->kind != SAMPLE_KEY)
        return lexer_fail(lexer, "\"by\" goes only with a key's number");
    step->has_growth = true;
    if (!read_word(lexer, "a number"))
        return false;
    if (lexeme_is_expression(lexer))
        return lexeme_evaluate(lexer, &step->growth);
    bool is_negative = word->text[0] == '-';
    struct lexeme digits = {LEXEME_WORD, word->text + is_negative, word->size - is_negative, 0};
    if (!lexeme_is_number(&digits, &size) || size > INT64_MAX)
        return fail_expected(lexer, "a whole number");
    step->growth = is_negative ? -(int64_t)size : (int64_t)size;
    return true;
}

static bool parse_comparison(struct compiler *compiler, struct grader_step *step)
{
    const struct draft *draft = compiler->extension->context;
    struct lexer *lexer = &compiler->lexer;
    lexer->example = "expect same top as text 0 0 80, expect changed top";
    if (!read_name(compiler, step))
        return false;
    if (step->index == draft->name_count)
        return lexer_fail(lexer, "no line above has \"remember %s\"", step->text);
    const struct sample *earlier = step->taken = draft->remembered[step->index]->taken;
    if (read_if_word(lexer, "as")) {
        step->taken = &step->sample;
        if (!sample_parse(&step->sample, lexer))
            return false;
        if (!compiler->output.muted && !samples_are_alike(earlier, step->taken))
            return lexer_fail(lexer,
                              "\"%s\" was of another kind or size, so it can never be the same",
                              step->text);
    }
    return !(step->is_negated && read_if_word(lexer, "by")) || read_growth(lexer, step);
}

/* ---- Expectations ---- */

static bool parse_finding_code(struct compiler *compiler, struct grader_step *step)
{
    const struct draft *draft = compiler->extension->context;
    struct lexer *lexer = &compiler->lexer;
    if (!read_word(lexer, "a finding's code"))
        return false;
    struct nearest nearest = {.word = lexer->lexeme.text, .size = lexer->lexeme.size};
    const char *code;
    for (size_t i = 0; (code = draft->source->finding_code(i)); i++) {
        if (lexeme_is(&lexer->lexeme, code)) {
            step->text = strdup(code);
            return true;
        }
        nearest_offer(&nearest, code);
    }
    return nearest_fail(&nearest, "finding", lexer->fault);
}

static bool parse_finding(struct compiler *compiler, struct grader_step *step)
{
    static const char *const words[] = {"finding", "findings"};
    size_t is_plural = 0;
    compiler->lexer.example = "expect no finding dma_underrun, expect no findings";
    if (step->is_negated && !read_choice(&compiler->lexer, "word", words, 2, &is_plural))
        return false;
    return is_plural || parse_finding_code(compiler, step);
}

static bool load_golden(struct draft *draft, struct grader_step *step, struct fault *fault)
{
    struct buffer *goldens = &draft->grader->goldens, file = {0};
    const char *path = step->expectation.name;
    for (size_t i = 0; i < pointer_count(goldens); i++) {
        const struct golden *known = pointer_at(goldens, i);
        step->golden = &known->image;
        if (strcmp(known->path, path) == 0)
            return true;
    }
    struct golden *golden = add_pointer(goldens, sizeof *golden);
    golden->path = strdup(path);
    step->golden = &golden->image;
    bool good = read_file(draft, path, GRADER_DATA_MAX, &file, fault) &&
                (image_decode(&golden->image, &file, fault) ||
                 fail(fault, FAULT_SCRIPT, "%s: %s", path, fault->message));
    buffer_finish(&file);
    return (good || draft->source->makes_goldens) &&
           count_data(draft, (size_t)golden->image.width * golden->image.height * 3, fault);
}

static bool parse_plain(struct compiler *compiler, struct grader_step *step)
{
    struct draft *draft = compiler->extension->context;
    struct expectation *expectation = &step->expectation;
    struct lexer *lexer = &compiler->lexer;
    if (!expectation_parse(expectation, compiler) ||
        !count_data(draft, expectation->text.size, lexer->fault))
        return false;
    lexer->lexeme.column = MAX(expectation->operand_column, step->place.column);
    if (expectation->kind == EXPECT_KEY)
        return sample_check_key(expectation, lexer->fault);
    if (expectation->kind != EXPECT_FRAME)
        return true;
    return load_golden(draft, step, lexer->fault) &&
           (draft->source->makes_goldens || compiler->output.muted ||
            judge_check_regions(&expectation->ignored, step->golden, lexer->fault));
}

static const struct form {
    const char *word;
    enum grader_step_kind kind;
    bool is_negated;
    bool (*parse)(struct compiler *compiler, struct grader_step *step);
} forms[] = {
    {"not", STEP_EXPECT, true, parse_plain},        {"same", STEP_SAME, false, parse_comparison},
    {"changed", STEP_SAME, true, parse_comparison}, {"finding", STEP_FINDING, false, parse_finding},
    {"no", STEP_FINDING, true, parse_finding},      {NULL, STEP_EXPECT, false, parse_plain},
};

static const struct form *read_form(struct lexer *lexer)
{
    const struct form *form = forms;
    while (form->word && !read_if_word(lexer, form->word))
        form++;
    return form;
}

bool grader_reads_own_expectation(struct lexer *lexer)
{
    return read_form(lexer)->word;
}

static bool compile_expect(struct compiler *compiler)
{
    const struct form *form = read_form(&compiler->lexer);
    struct grader_step *step = add_step(compiler, form->kind);
    if (!step)
        return false;
    step->is_negated = form->is_negated;
    return form->parse(compiler, step) &&
           (form->kind == STEP_EXPECT || expectation_end(&step->expectation, compiler));
}

/* ---- The whole script ---- */

static bool refuse(struct compiler *compiler)
{
    return lexer_fail(
        &compiler->lexer,
        "a grading script may not use \"%s\", since the daemon must be able to run it too",
        lexeme_shown(&compiler->lexer.lexeme).text);
}

static const struct statement statements[] = {
    {"check", "check \"The title\" 2", compile_check},
    {"hint", "hint \"A row is 80 bytes long\"", compile_hint},
    {"failure", "failure \"the interrupt is never acknowledged\"", compile_failure},
    {"play", "play, play to end", compile_play},
    {"remember", "remember top text 0 0 80", compile_remember},
    {"expect", "expect text 0 0 \"HELLO\"", compile_expect},
    {"clock", "", refuse},
    {"flush", "", refuse},
    {"font", "", refuse},
    {"load", "", refuse},
    {"picture", "", refuse},
    {"restore", "", refuse},
    {"save", "", refuse},
};

struct grader *grader_compile(const struct grader_source *source, struct script_place *place,
                              struct fault *fault)
{
    struct grader *grader = must_alloc(sizeof *grader);
    struct draft draft = {.grader = grader, .source = source, .part_place = {1, 1}};
    struct script_extension extension = {.statements = statements,
                                         .statement_count = COUNT_OF(statements),
                                         .read_file = read_file,
                                         .context = &draft};
    bool good = script_compile_extended(&grader->script, source->text.at, source->text.left,
                                        &extension, place, fault);
    if (good && !end_part(&draft, fault)) {
        *place = draft.part_place;
        fault->where = place->line;
        good = false;
    }
    if (!good) {
        grader_destroy(grader);
        return NULL;
    }
    if (!grader->part_count)
        grader->parts[grader->part_count++] = (struct grader_part){GRADER_ONLY_PART, 1000};
    return grader;
}

void grader_destroy(struct grader *grader)
{
    if (!grader)
        return;
    for (size_t i = 0; i < pointer_count(&grader->steps); i++) {
        struct grader_step *step = pointer_at(&grader->steps, i);
        expectation_finish(&step->expectation);
        expectation_finish(&step->sample.key);
        free(step->text);
        free(step);
    }
    for (size_t i = 0; i < pointer_count(&grader->goldens); i++) {
        struct golden *golden = pointer_at(&grader->goldens, i);
        image_finish(&golden->image);
        free(golden->path);
        free(golden);
    }
    buffer_finish(&grader->steps);
    buffer_finish(&grader->goldens);
    script_finish(&grader->script);
    free(grader);
}

double grader_max_score(const struct grader *grader)
{
    int64_t thousandths = 0;
    for (size_t i = 0; i < grader->part_count; i++)
        thousandths += grader->parts[i].thousandths;
    return (double)thousandths / 1000;
}

size_t grader_part_count(const struct grader *grader)
{
    return grader->part_count;
}

const char *grader_part_name(const struct grader *grader, size_t index)
{
    return grader->parts[index].name;
}

const struct grader_step *grader_step_at(const struct grader *grader, size_t index)
{
    return pointer_at(&grader->steps, index);
}
