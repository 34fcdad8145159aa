#include "fixture.h"

#include <stdio.h>
#include <string.h>

struct rasterd *client, *witness;

int fixture_start(void **state)
{
    (void)state;
    client = rasterd_create();
    witness = rasterd_create();
    rasterd_set_timeouts(client, 30000, 60000);
    return rasterd_start_daemon(client, NULL);
}

int fixture_stop(void **state)
{
    (void)state;
    rasterd_destroy(witness);
    rasterd_destroy(client);
    return 0;
}

void share_board(enum rasterd_clock clock, const char *text)
{
    static unsigned boards;
    char name[20];
    snprintf(name, sizeof name, "b%u", boards++);
    rasterd_set_first_clock(witness, clock);
    OK(rasterd_connect(witness, rasterd_daemon_address(client), name));
    OK(rasterd_connect(client, rasterd_daemon_address(client), name));
    script(witness, text);
}

void script(struct rasterd *by, const char *text)
{
    if (rasterd_script(by, text, strlen(text), NULL))
        fail_msg("%s", rasterd_error_message(by));
}

uint64_t board_time(struct rasterd *by)
{
    struct rasterd_outcome outcome;
    OK(rasterd_exec(by, NULL, 0, &outcome));
    return outcome.time;
}

void assert_memory(struct rasterd *by, uint32_t address, const char *bytes)
{
    char got[100] = "";
    OK(rasterd_load(by, address, got, strlen(bytes)));
    assert_string_equal(got, bytes);
}

void assert_message(const char *words)
{
    if (!strstr(rasterd_error_message(client), words))
        fail_msg("wanted \"%s\" in: %s", words, rasterd_error_message(client));
}

void assert_clock(const char *name)
{
    struct rasterd_bytes info;
    char text[2000];
    OK(rasterd_get(witness, "info", &info));
    snprintf(text, sizeof text, "%.*s", (int)info.size, (const char *)info.data);
    assert_non_null(strstr(text, name));
}
