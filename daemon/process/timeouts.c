#include "timeouts.h"

#include <stdlib.h>
#include <string.h>

#include "bytes.h"

static const double seconds_min = 0.01, seconds_max = 86400;

static struct {
    const char *name, *info_key;
    uint64_t ms;
} timeouts[] = {
#define X(identifier, name, seconds, key) {(name), (key), UINT64_C(1000) * (seconds)},
    TIMEOUT_TABLE(X)
#undef X
};

static bool refuse_name(const char *text, struct fault *fault)
{
#define X(identifier, name, seconds, key) ", " name
    static const char names[] = TIMEOUT_TABLE(X);
#undef X
    return fail(fault, FAULT_MALFORMED,
                "--timeout takes NAME=SECONDS, not \"%s\": the names are %s",
                printable_text(text).text, names + strlen(", "));
}

bool timeout_set(const char *text, struct fault *fault)
{
    size_t name_size = strcspn(text, "="), i = 0;
    while (i < TIMEOUT_COUNT && !text_equals(text, name_size, timeouts[i].name))
        i++;
    if (i == TIMEOUT_COUNT || !text[name_size])
        return refuse_name(text, fault);

    const char *number = text + name_size + 1;
    char *end;
    double seconds = strtod(number, &end);
    if (*end || number[strspn(number, "0123456789.")] || seconds < seconds_min ||
        seconds > seconds_max)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "--timeout %s takes seconds from %g to %g, not \"%s\"", timeouts[i].name,
                    seconds_min, seconds_max, printable_text(number).text);
    timeouts[i].ms = (uint64_t)(seconds * 10000 + 5) / 10;
    return true;
}

uint64_t timeout_ms(enum timeout timeout)
{
    return timeouts[timeout].ms;
}

double timeout_seconds(enum timeout timeout)
{
    return (double)timeouts[timeout].ms / 1000;
}

const char *timeout_info_key(enum timeout timeout)
{
    return timeouts[timeout].info_key;
}
