#include "texts.h"

size_t random_below(uint32_t *seed, size_t limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 16) % limit;
}

void text_of_noise(uint8_t text[TEXT_CELLS], uint32_t *seed)
{
    for (size_t i = 0; i < TEXT_CELLS; i++)
        text[i] = (uint8_t)(' ' + random_below(seed, '~' - ' ' + 1));
}

void text_of_words(uint8_t text[TEXT_CELLS], uint32_t *seed)
{
    static const char letters[] = "      eeeetttaaaooiinnsshhrrdlcumwfgypbvk";
    for (size_t i = 0; i < TEXT_CELLS; i++)
        text[i] = letters[random_below(seed, sizeof letters - 1)];
}
