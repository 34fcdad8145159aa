#include "vcd.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const pin_names[PIN_COUNT] = {
#define X(chip, pin) #chip "." #pin,
    SIGNAL_TABLE(X)
#undef X
};

/* The next word, or "" at the end. */
static char *next(struct vcd *vcd)
{
    while (*vcd->rest && *vcd->rest <= ' ')
        vcd->rest++;
    vcd->word = vcd->rest;
    while (*vcd->rest > ' ')
        vcd->rest++;
    if (*vcd->rest)
        *vcd->rest++ = 0;
    return vcd->word;
}

static int declare(struct vcd *vcd)
{
    next(vcd); /* its type */
    next(vcd); /* its width */
    const char *code = next(vcd), *name = next(vcd);
    for (int pin = 0; pin < PIN_COUNT; pin++)
        if (!strcmp(name, pin_names[pin]))
            return snprintf(vcd->codes[pin], sizeof vcd->codes[pin], "%s", code) > 0;
    return 0;
}

bool vcd_init(struct vcd *vcd, struct reader dump)
{
    *vcd = (struct vcd){.text = must_alloc(dump.left + 1)};
    vcd->rest = memcpy(vcd->text, dump.at, dump.left);
    for (int pin = 0; pin < PIN_COUNT; pin++)
        vcd->now.level[pin] = -2; /* no level at all, until the dump gives one */
    int declared = 0;
    while (*next(vcd) && strcmp(vcd->word, "$enddefinitions") != 0)
        if (!strcmp(vcd->word, "$var"))
            declared += declare(vcd);
    return declared == PIN_COUNT;
}

void vcd_finish(struct vcd *vcd)
{
    free(vcd->text);
}

static void set(struct vcd *vcd, const char *code, double level)
{
    for (int pin = 0; pin < PIN_COUNT; pin++)
        if (code[0] == vcd->codes[pin][0] && !strcmp(code, vcd->codes[pin]))
            vcd->now.level[pin] = level;
}

void vcd_seek(struct vcd *vcd, uint64_t time)
{
    for (; *vcd->word; next(vcd)) {
        const char *word = vcd->word;
        if (word[0] == '#') {
            uint64_t stamp = strtoull(word + 1, NULL, 10);
            if (stamp > time)
                return;
            vcd->time = stamp;
        } else if (word[0] == 'b') {
            set(vcd, next(vcd), word[1] == 'z' ? FLOATING : (double)strtol(word + 1, NULL, 2));
        } else if (word[0] == 'r') {
            set(vcd, next(vcd), strtod(word + 1, NULL));
        } else if (word[0] != '$') {
            set(vcd, word + 1, word[0] == 'z' ? FLOATING : word[0] - '0');
        }
    }
}
