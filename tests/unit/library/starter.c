/* Starts a private daemon from a thread that then ends, and prints its link or the error.
 * After each line of input it says whether the daemon still answers. Usage: starter [PROGRAM] */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "rasterd.h"

static struct rasterd *client;

static void *start(void *program)
{
    rasterd_start_daemon(client, program);
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t thread;
    client = rasterd_create();
    const char *milliseconds = getenv("STARTER_MS");
    if (milliseconds)
        rasterd_set_timeouts(client, (unsigned)strtoul(milliseconds, NULL, 10), 0);
    pthread_create(&thread, NULL, start, argc > 1 ? argv[1] : NULL);
    pthread_join(thread, NULL);
    bool started = rasterd_daemon_address(client);
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts(started ? rasterd_daemon_url(client) : rasterd_error_message(client));
    for (char line[80]; started && fgets(line, sizeof line, stdin);)
        puts(rasterd_connect_private(client) ? rasterd_error_message(client) : "answers");
    rasterd_destroy(client);
    return !started;
}
