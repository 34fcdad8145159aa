#include "sample.h"

#include <inttypes.h>
#include <string.h>

#include "kinds.h"
#include "operands.h"

static bool read_place(struct lexer *lexer, struct sample *sample, const char *x, const char *y)
{
    return read_number(lexer, x, UINT16_MAX, &sample->x) &&
           read_number(lexer, y, UINT16_MAX, &sample->y);
}

static bool read_size(struct lexer *lexer, const char *what, uint64_t max, uint64_t *size)
{
    return read_number(lexer, what, max, size) &&
           (*size || lexer->names->is_skipping || lexer_fail(lexer, "%s must be at least 1", what));
}

bool sample_parse(struct sample *sample, struct lexer *lexer)
{
    static const char *const words[] = {"pixel", "area", "frame", "text", "memory"};
    if (!read_word(lexer, "what to look at"))
        return false;
    while (sample->kind != SAMPLE_KEY && !lexeme_is(&lexer->lexeme, words[sample->kind]))
        sample->kind++;
    sample->width = sample->height = 1;
    switch (sample->kind) {
    case SAMPLE_PIXEL:
        return read_place(lexer, sample, "the pixel's x", "the pixel's y");
    case SAMPLE_AREA:
        return read_place(lexer, sample, "the area's x", "the area's y") &&
               read_size(lexer, "a width", UINT16_MAX, &sample->width) &&
               read_size(lexer, "a height", UINT16_MAX, &sample->height);
    case SAMPLE_TEXT:
        return read_place(lexer, sample, "a column", "a row") &&
               read_size(lexer, "a length", UINT8_MAX, &sample->width);
    case SAMPLE_MEMORY:
        return read_number(lexer, "an address", MEMORY_SIZE - 1, &sample->x) &&
               read_size(lexer, "a count", MIN(SAMPLE_BYTES_MAX, MEMORY_SIZE - sample->x),
                         &sample->width);
    case SAMPLE_KEY:
        if (!memchr(lexer->lexeme.text, '.', lexer->lexeme.size))
            return fail_expected(lexer, "pixel, area, frame, text, memory or a resource's key");
        return parse_key_name(&sample->key, lexer) && sample_check_key(&sample->key, lexer->fault);
    default:
        return true;
    }
}

bool sample_check_key(const struct expectation *key, struct fault *fault)
{
    return !starts_with(key->resource, "info") ||
           fail(fault, FAULT_SCRIPT,
                "a grading script may not use \"info\", which describes a server: for the time, "
                "use state.time");
}

bool samples_are_alike(const struct sample *a, const struct sample *b)
{
    return a->kind == b->kind && a->width == b->width && a->height == b->height;
}

void sample_put_subject(struct buffer *out, const struct sample *sample)
{
    unsigned x = (unsigned)sample->x, y = (unsigned)sample->y;
    switch (sample->kind) {
    case SAMPLE_PIXEL:
        buffer_printf(out, "the pixel at (%u, %u)", x, y);
        break;
    case SAMPLE_AREA:
        buffer_printf(out, "the %" PRIu64 " x %" PRIu64 " pixels from (%u, %u)", sample->width,
                      sample->height, x, y);
        break;
    case SAMPLE_FRAME:
        buffer_printf(out, "the whole frame");
        break;
    case SAMPLE_TEXT:
        buffer_printf(out, "the text at column %u, row %u", x, y);
        break;
    case SAMPLE_MEMORY:
        buffer_printf(out, "the memory at 0x%04X", x);
        break;
    case SAMPLE_KEY:
        buffer_put_text(out, sample->key.name);
        break;
    }
}

void expectation_put_subject(struct buffer *out, const struct expectation *expectation)
{
    static const enum sample_kind kinds[] = {
        [EXPECT_TEXT] = SAMPLE_TEXT,   [EXPECT_PIXEL] = SAMPLE_PIXEL,
        [EXPECT_FRAME] = SAMPLE_FRAME, [EXPECT_MEMORY] = SAMPLE_MEMORY,
        [EXPECT_KEY] = SAMPLE_KEY,
    };
    if (expectation->kind == EXPECT_IN) {
        const struct port *port = port_at(expectation->in.port);
        if (port && port->number == expectation->in.port)
            buffer_printf(out, "a read of %s", port->name);
        else
            buffer_printf(out, "a read of port 0x%02X", expectation->in.port);
        return;
    }
    struct sample sample = {kinds[expectation->kind], expectation->x, expectation->y,
                            .key.name = expectation->name};
    sample_put_subject(out, &sample);
    if (expectation->monitor)
        buffer_printf(out, " on %s", expectation->monitor);
    if (expectation->moment)
        buffer_printf(out, ", at %s", expectation->moment);
}
