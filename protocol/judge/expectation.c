#include "expectation.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "kinds.h"
#include "operands.h"

static bool parse_in(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct port port;
    if (!read_port(lexer, &port))
        return false;
    uint64_t max = all_bits(port.bytes);
    expectation->in.port = port.number;
    expectation->in.bytes = port.bytes;
    expectation->in.mask = max;
    if (!read_number(lexer, "the value", max, &expectation->in.value))
        return false;
    return !lexer_has_more(lexer) || (read_keyword(lexer, "mask") &&
                                      read_number(lexer, "the mask", max, &expectation->in.mask));
}

static bool parse_pixel(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    return read_number(lexer, "the pixel's x", UINT16_MAX, &expectation->x) &&
           read_number(lexer, "the pixel's y", UINT16_MAX, &expectation->y) &&
           read_number(lexer, "a colour", 0xFFFFFF, &expectation->colour);
}

/* Reads "frame 3" or "dot 900.2", or the same with a colon, as the daemon spells a moment. */
static bool read_moment(struct lexer *lexer, struct expectation *expectation)
{
    lexer->example = "expect text 0 0 \"HELLO\" at frame 3";
    if (!read_word(lexer, "a moment"))
        return false;
    struct lexeme word = lexer->lexeme;
    const char *colon = memchr(word.text, ':', word.size);
    word.size = colon ? (size_t)(colon - word.text) : word.size;
    bool is_frame = lexeme_is(&word, "frame");
    if (!is_frame && !lexeme_is(&word, "dot"))
        return fail_expected(lexer, "\"frame\" or \"dot\"");
    if (colon) {
        lexer->lexeme.text = colon + 1;
        lexer->lexeme.size -= word.size + 1;
    } else if (!lexer_read(lexer)) {
        return false;
    }

    word = lexer->lexeme;
    bool may_have_inputs = !is_frame && word.kind == LEXEME_WORD && !lexeme_is_expression(lexer);
    const char *point = may_have_inputs ? memchr(word.text, '.', word.size) : NULL;
    uint64_t number, inputs = 0;
    if (point) {
        struct lexeme count = {LEXEME_WORD, point + 1, word.size - (size_t)(point + 1 - word.text),
                               0};
        if (!lexeme_is_number(&count, &inputs) || inputs > UINT32_MAX)
            return fail_expected(lexer, "a dot, a point and a number of inputs");
        lexer->lexeme.size = (size_t)(point - word.text);
    }
    if (!lexeme_number(lexer, is_frame ? "a frame's number" : "a dot's number", INT64_MAX, &number))
        return false;
    expectation->moment = point ? must_printf("dot:%" PRIu64 ".%" PRIu64, number, inputs)
                                : must_printf("%s:%" PRIu64, is_frame ? "frame" : "dot", number);
    return true;
}

static void add_argument(struct expectation *expectation, const char *name, const char *value)
{
    char *old = expectation->resource;
    expectation->resource =
        must_printf("%s%c%s=%s", old, strchr(old, '?') ? '&' : '?', name, value);
    free(old);
}

/* With "on monitor?type=ntsc", the picture is that monitor's face. */
static bool parse_monitor(struct expectation *expectation, struct lexer *lexer)
{
    static const char start[] = "monitor?";
    const struct lexeme *word = &lexer->lexeme;
    if ((expectation->kind != EXPECT_PIXEL && expectation->kind != EXPECT_FRAME) ||
        !read_if_word(lexer, "on"))
        return true;
    if (expectation->ignored.blink)
        return lexer_fail(
            lexer, "a monitor's face has only one phase of blinking: ignore the region instead");
    lexer->example = "expect frame golden.png on monitor?type=ntsc";
    if (!lexer_read(lexer))
        return false;
    if (word->kind != LEXEME_WORD || word->size < strlen(start) ||
        strncasecmp(word->text, start, strlen(start)) != 0)
        return fail_expected(lexer, "a monitor with its type");
    expectation->monitor = copy_in_lower_case(word);
    free(expectation->resource);
    expectation->resource = must_printf("monitor.png?%s", expectation->monitor + strlen(start));
    return true;
}

static bool parse_moment(struct expectation *expectation, struct lexer *lexer)
{
    if (!read_if_word(lexer, "at"))
        return true;
    if (!expectation->resource)
        return lexer_fail(lexer, "this reads the board as it is now, so it takes no moment");
    if (!read_moment(lexer, expectation))
        return false;
    add_argument(expectation, "at", expectation->moment);
    return true;
}

/* A PNG brings a frame's size and pixels in one answer, so they agree even on a live board. */
static const struct {
    const char *word, *resource, *example;
    bool (*parse)(struct expectation *expectation, struct compiler *compiler);
} kinds[] = {
    [EXPECT_IN] = {"in", NULL, "expect in crtc.status 0x04 mask 0x06", parse_in},
    [EXPECT_TEXT] = {"text", "text", "expect text 0 0 \"HELLO\"", parse_text},
    [EXPECT_PIXEL] = {"pixel", "frame.png", "expect pixel 3 4 0x00FF00", parse_pixel},
    [EXPECT_FRAME] = {"frame", "frame.png", "expect frame golden.png", parse_frame},
    [EXPECT_MEMORY] = {"memory", NULL, "expect memory 0x2000 0x34 0x12", parse_memory},
    [EXPECT_KEY] = {NULL, NULL, "expect timing.field_hz 59.94 within 0.01", parse_key},
};

bool expectation_parse(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_word(lexer, "what to expect"))
        return false;
    enum expectation_kind kind = EXPECT_IN;
    while (kind != EXPECT_KEY && !lexeme_is(&lexer->lexeme, kinds[kind].word))
        kind++;
    expectation->kind = kind;
    expectation->resource = kinds[kind].resource ? strdup(kinds[kind].resource) : NULL;
    lexer->example = kinds[kind].example;
    lexer->unicode = true;
    if (!kinds[kind].parse(expectation, compiler))
        return false;
    /* The codes are most of the resource, and would be half of a small test's time. */
    if (kind == EXPECT_TEXT && !text_needs_codes(&expectation->text))
        add_argument(expectation, "codes", "0");
    return parse_monitor(expectation, lexer) && parse_moment(expectation, lexer) &&
           expectation_end(expectation, compiler);
}

bool expectation_end(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_end(lexer))
        return false;
    struct reader comment = lexer_comment(lexer);
    expectation->statement =
        strndup(compiler->statement, (size_t)(lexer->read_to - compiler->statement));
    expectation->hint = strndup((const char *)comment.at, comment.left);
    return true;
}

void expectation_finish(struct expectation *expectation)
{
    free(expectation->statement);
    free(expectation->hint);
    free(expectation->resource);
    free(expectation->name);
    free(expectation->moment);
    free(expectation->monitor);
    free(expectation->ignored.regions);
    buffer_finish(&expectation->text);
}
