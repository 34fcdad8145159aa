/* expect memory ADDRESS DATA..., with the data as `store` takes them. */
#include "kinds.h"
#include "statements.h"

enum {
    SHOWN_MAX = 12, /* bytes in a failure's lines */
    SHOWN_BEFORE = 4,
};

bool parse_memory(struct expectation *expectation, struct compiler *compiler)
{
    compiler->lexer.unicode = false;
    if (!read_memory_operands(compiler, &expectation->x, NULL))
        return false;
    buffer_put(&expectation->text, compiler->data.data, compiler->data.size);
    return compiler->data.size ||
           lexer_fail(&compiler->lexer, "no bytes at all would match any memory");
}

static bool is_text(const struct buffer *bytes)
{
    for (size_t i = 0; i < bytes->size; i++) {
        if (bytes->data[i] < ' ' || bytes->data[i] > '~')
            return false;
    }
    return bytes->size > 1;
}

/* Of long data, only those around the first difference. */
static void put_bytes(struct buffer *out, const struct expectation *expectation,
                      const uint8_t *bytes, size_t first)
{
    size_t size = expectation->text.size;
    size_t from = size > SHOWN_MAX && first > SHOWN_BEFORE ? first - SHOWN_BEFORE : 0;
    size_t to = MIN(from + SHOWN_MAX, size);
    buffer_put_text(out, from ? "... " : "");
    for (size_t i = from; i < to; i++)
        buffer_printf(out, "%s0x%02X", i > from ? " " : "", bytes[i]);
    buffer_put_text(out, to < size ? " ..." : "");
    if (size == 1)
        buffer_printf(out, " (%u)", bytes[0]);
    if (!is_text(&expectation->text))
        return;
    buffer_printf(out, "  |");
    for (size_t i = from; i < to; i++)
        buffer_put_u8(out, bytes[i] < ' ' || bytes[i] > '~' ? '.' : bytes[i]);
    buffer_put_u8(out, '|');
}

struct judgement judge_memory(const struct expectation *expectation, struct reader read)
{
    const uint8_t *wanted = expectation->text.data;
    size_t size = expectation->text.size, first = 0, count = 0;
    const uint8_t *got = reader_bytes(&read, size);
    if (!got)
        return judge_nothing("the daemon sent fewer than %zu bytes", size);
    for (size_t i = size; i-- > 0;) {
        count += got[i] != wanted[i];
        first = got[i] != wanted[i] ? i : first;
    }
    if (!count)
        return (struct judgement){.result = JUDGED_PASSED};

    struct judgement judgement = {.result = JUDGED_FAILED};
    size_t address = expectation->x + first;
    put_bytes(&judgement.wanted, expectation, wanted, first);
    put_bytes(&judgement.got, expectation, got, first);
    if (count > 1)
        buffer_printf(&judgement.more, "\n  %zu of the %zu bytes differ, the first at 0x%04zX.",
                      count, size, address);
    else
        buffer_printf(&judgement.more, "\n  The byte at 0x%04zX differs.", address);
    if (size == 2 && got[0] == wanted[1] && got[1] == wanted[0])
        buffer_printf(&judgement.more, "\n  They are swapped. The CPU stores a word with its low "
                                       "byte first.");
    return judgement;
}
