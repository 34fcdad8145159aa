#include "fold.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "bytes.h"
#include "utf8.h"

/* The text is valid UTF-8, so this fails only for want of memory. */
static char *decompose(const char *text, utf8proc_option_t more)
{
    uint8_t *out;
    if (utf8proc_map((const uint8_t *)text, 0, &out,
                     UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT |
                         UTF8PROC_CASEFOLD | UTF8PROC_IGNORE | UTF8PROC_LUMP | more) < 0)
        abort();
    return (char *)out;
}

static void put_word_part(struct buffer *out, char gap, const char *part, size_t size)
{
    if (gap && out->size)
        buffer_put_u8(out, (uint8_t)gap);
    buffer_put(out, part, size);
}

char *fold_text(const char *text)
{
    char *plain = decompose(text, 0), gap = 0;
    struct buffer out = {0};
    for (const char *at = plain; *at; at++) {
        if ((uint8_t)*at <= ' ') {
            gap = ' ';
        } else if (*at != '\'') {
            put_word_part(&out, gap, at, 1);
            gap = 0;
        }
    }
    free(plain);
    return buffer_text(&out);
}

/* The Latin letters that Unicode does not take apart. */
static const char *spell(uint32_t c)
{
    static const struct {
        uint32_t letter;
        const char *ascii;
    } letters[] = {
        {0xE6, "ae"}, {0xF0, "d"},  {0xF8, "o"},  {0xFE, "th"},  {0x111, "d"},
        {0x127, "h"}, {0x131, "i"}, {0x142, "l"}, {0x153, "oe"},
    };
    for (size_t i = 0; i < COUNT_OF(letters); i++)
        if (letters[i].letter == c)
            return letters[i].ascii;
    return NULL;
}

char *fold_to_ascii(const char *text, char gap)
{
    char *plain = decompose(text, UTF8PROC_STRIPMARK), owed = 0;
    struct buffer out = {0};
    size_t step;
    for (const char *at = plain; *at; at += step) {
        uint32_t c = utf8_character(at, &step);
        bool is_ascii = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
        const char *ascii = is_ascii ? at : spell(c);
        if (ascii) {
            put_word_part(&out, owed, ascii, is_ascii ? 1 : strlen(ascii));
            owed = 0;
        } else if (c != '\'') {
            owed = gap;
        }
    }
    free(plain);
    return buffer_text(&out);
}

bool fold_is_listed(const char *list, const char *word)
{
    size_t size = strlen(word);
    for (const char *at = list; size && (at = strstr(at, word)); at++)
        if (at[-1] == ' ' && at[size] == ' ')
            return true;
    return false;
}
