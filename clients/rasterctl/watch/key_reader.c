#include "key_reader.h"

#include "keys.h"

enum {
    SEQUENCE_MAX = 32
};

/* What follows Escape, from xterm in both of its modes, tmux, rxvt and Linux's console. */
static const struct {
    const char *sequence;
    unsigned key;
} sequences[] = {
    // clang-format off
    {"[A", KEY_UP},     {"[B", KEY_DOWN},    {"[C", KEY_RIGHT}, {"[D", KEY_LEFT},
    {"OA", KEY_UP},     {"OB", KEY_DOWN},    {"OC", KEY_RIGHT}, {"OD", KEY_LEFT},
    {"[H", KEY_HOME},   {"OH", KEY_HOME},    {"[1~", KEY_HOME},  {"[7~", KEY_HOME},
    {"[F", KEY_CLEAR},  {"OF", KEY_CLEAR},   {"[4~", KEY_CLEAR}, {"[8~", KEY_CLEAR},
    {"OP", KEY_F1},     {"OQ", KEY_F2},      {"OR", KEY_F3},     {"OS", KEY_F4},
    {"[11~", KEY_F1},   {"[12~", KEY_F2},    {"[13~", KEY_F3},   {"[14~", KEY_F4},
    {"[[A", KEY_F1},    {"[[B", KEY_F2},     {"[[C", KEY_F3},    {"[[D", KEY_F4},
    {"[15~", KEY_F5},   {"[[E", KEY_F5},     {"OM", KEY_ENTER},  {"[3~", KEY_DELETE},
    {"[5~", WATCH_KEY_PAGE_UP},              {"[6~", WATCH_KEY_PAGE_DOWN},
    // clang-format on
};

/* The bytes come after Escape, and begin with [ or O. Returns 0 if the sequence has not ended. */
static size_t sequence_size(const uint8_t *bytes, size_t left)
{
    size_t size = left > 1 && bytes[1] == '[' ? 2 : 1;
    while (size < left && size < SEQUENCE_MAX && bytes[size] >= ' ' && bytes[size] < '@')
        size++;
    if (size == left)
        return 0;
    return bytes[size] < ' ' ? size : size + 1; /* so that Ctrl+C is never swallowed */
}

unsigned key_read(struct reader *input, bool is_all)
{
    const uint8_t *rest = input->at + 1;
    size_t left = input->left - 1;
    bool may_be_sequence = *input->at == KEY_ESCAPE && (!left || *rest == '[' || *rest == 'O');
    size_t size = may_be_sequence && left ? sequence_size(rest, left) : 0;
    if (may_be_sequence && !size && !is_all)
        return WATCH_KEY_INCOMPLETE;

    uint8_t first = *reader_bytes(input, 1 + size);
    if (!size) /* a terminal's Backspace key sends DEL */
        return first == KEY_DELETE ? KEY_BACKSPACE : first < 0x80 ? first : WATCH_KEY_UNKNOWN;
    for (size_t i = 0; i < COUNT_OF(sequences); i++)
        if (text_equals(rest, size, sequences[i].sequence))
            return sequences[i].key;
    return WATCH_KEY_UNKNOWN;
}
