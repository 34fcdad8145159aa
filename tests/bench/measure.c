#include "measure.h"

#include <stdio.h>
#include <stdlib.h>

#include "bytes.h"

double seconds_on(clockid_t clock)
{
    struct timespec now;
    if (clock_gettime(clock, &now) != 0)
        give_up("a clock cannot be read");
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double cpu_seconds(void)
{
    return seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

static int compare(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double percentile(double *samples, size_t count, unsigned percent)
{
    qsort(samples, count, sizeof *samples, compare);
    return samples[MIN(count * percent / 100, count - 1)];
}

double median(double *samples, size_t count)
{
    return percentile(samples, count, 50);
}

void give_up(const char *why)
{
    fprintf(stderr, "bench: %s\n", why);
    exit(2);
}
