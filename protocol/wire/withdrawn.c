#include "withdrawn.h"

#include <stdlib.h>
#include <string.h>

#include "words.h"

void withdrawn_finish(struct withdrawn *list)
{
    free(list->lowest);
    *list = (struct withdrawn){0};
}

static bool parse_line(const struct words *words, struct token *lowest, struct fault *fault)
{
    if (words->count != 3)
        return fail(fault, FAULT_MALFORMED,
                    "a line has a board, a role and the lowest valid generation, such as "
                    "\"ada drive 1\"; a comment begins with #");
    const char *board = words->word[0], *role = words->word[1], *generation = words->word[2];
    uint64_t number;
    if (!board_name_check(board, strlen(board), fault))
        return false;
    if (!role_parse(role, &lowest->role))
        return fail(fault, FAULT_MALFORMED, "\"%s\" is no role: use watch, drive or staff",
                    printable_text(role).text);
    if (!word_to_number(generation, UINT32_MAX, &number))
        return fail(fault, FAULT_MALFORMED, "\"%s\" is no generation: use a number from 0 to %u",
                    printable_text(generation).text, UINT32_MAX);
    memcpy(lowest->board, board, strlen(board) + 1);
    lowest->generation = (uint32_t)number;
    return true;
}

bool withdrawn_parse(struct withdrawn *list, const void *file, size_t size, struct fault *fault)
{
    struct words words;
    struct buffer lines = {0};
    bool good = true;
    words_init(&words, file, size);
    while (good && words_next_line(&words)) {
        struct token lowest = {0};
        good = parse_line(&words, &lowest, fault);
        buffer_put(&lines, &lowest, sizeof lowest);
    }
    if (good) {
        withdrawn_finish(list);
        *list = (struct withdrawn){(void *)lines.data, lines.size / sizeof(struct token)};
    } else {
        fault->where = words.line;
        buffer_finish(&lines);
    }
    words_finish(&words);
    return good;
}

bool withdrawn_check(const struct withdrawn *list, const struct token *token, struct fault *fault)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct token *lowest = &list->lowest[i];
        if (token->generation < lowest->generation && token->role == lowest->role &&
            !strcmp(token->board, lowest->board))
            return fail(fault, FAULT_DENIED, "the token has been withdrawn: ask for a new one");
    }
    return true;
}
