#include "rare.h"

#include <assert.h>
#include <stdio.h>

static const struct {
    const char *name;
    int variants;
} table[] = {
#define X(name, variants) {#name, variants},
    RARE_TABLE(X)
#undef X
};

static bool seen[RARE_COUNT][128];

void saw(enum rare rare, int variant)
{
    assert(variant >= 0 && variant < table[rare].variants);
    seen[rare][variant] = true;
}

int rare_report_missing(int *total)
{
    int missing = 0;
    *total = 0;
    for (int rare = 0; rare < RARE_COUNT; rare++) {
        *total += table[rare].variants;
        for (int variant = 0; variant < table[rare].variants; variant++) {
            if (seen[rare][variant])
                continue;
            printf("# never reached: RARE_%s, variant %d\n", table[rare].name, variant);
            missing++;
        }
    }
    return missing;
}
