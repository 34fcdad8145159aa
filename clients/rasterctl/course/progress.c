#include "progress.h"

#include <stdio.h>
#include <unistd.h>

#include "timed_socket.h"

static int width;        /* of the line that is showing */
static int64_t shown_at; /* in tenths of a second */

void progress_show(const char *doing, size_t done, size_t total)
{
    int64_t now = monotonic_ms() / 100;
    if ((width && now == shown_at) || !isatty(STDERR_FILENO))
        return;
    shown_at = now;
    width = fprintf(stderr, "\r%s: %zu of %zu", doing, done, total);
}

void progress_clear(void)
{
    if (width)
        fprintf(stderr, "\r%*s\r", width, "");
    width = 0;
}
