/* rasterd: hosts simulated video boards. See docs/teachers/daemon.md. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "available_memory.h"
#include "log.h"
#include "presets.h"
#include "server.h"
#include "timeouts.h"

#include <uv.h> /* last, because it brings a MIN and a MAX of its own */

enum {
    EXIT_USAGE = 2,
};

/* The terminal is "main", the clients' default, so that a first script has a screen to change. */
static const char *board_of_demo(const struct preset *demo)
{
    return strcmp(demo->name, "demo-terminal") ? demo->name + strlen("demo-") : "main";
}

static bool add_demos(struct service *service, struct fault *fault)
{
    struct preset preset;
    for (size_t i = 0; preset_at(i, &preset); i++) {
        char script[80]; /* by name, so that the source map says where the program comes from */
        snprintf(script, sizeof script, "preset %s\n", preset.name);
        if (preset.demo && !service_add_board(service, board_of_demo(&preset), script,
                                              strlen(script), uv_hrtime(), fault))
            return false;
    }
    return true;
}

/* The other half is for what the budget does not count: the allocator's waste, the libraries, the
 * kernel's socket buffers, and work that is under way. */
static size_t default_memory_budget(void)
{
    return available_memory() / 2;
}

/* What a worker thread frees must be of use to the event loop, and the other way round. With a heap
 * for each thread, each would keep its own peak, outside the budget. */
static void share_one_heap(void)
{
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1);
#endif
}

static bool serve(const struct options *options, struct fault *fault)
{
    share_one_heap();
    struct service *service = service_create();
    service_set_memory(service, options->memory ? options->memory : default_memory_budget(),
                       options->unload_seconds * UINT64_C(1000000000));
    service_set_unattended_time(service, timeout_ms(TIMEOUT_UNATTENDED) * 1000000);
    struct server *server = server_create(options, service, fault);
    bool ready = server && (!options->demo || add_demos(service, fault));
    if (ready) {
        if (!options->state && !options->exit_on_eof) /* a test's own daemon knows */
            log_event("start",
                      "boards live in memory and end with the daemon; --state DIR keeps them");
        server_run(server);
    }
    if (server)
        server_destroy(server);
    service_destroy(service);
    return ready;
}

int main(int argc, char **argv)
{
    struct options options;
    struct fault fault;
    int status = EXIT_SUCCESS;
    if (!options_parse(&options, argc, argv, &fault))
        status = EXIT_USAGE;
    else if (options.help)
        fputs(options_help, stdout);
    else if (options.version)
        puts("rasterd " RASTERD_VERSION);
    else if (!serve(&options, &fault))
        status = EXIT_FAILURE;
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "rasterd: %s\n", fault.message);
    options_finish(&options);
    return status;
}
