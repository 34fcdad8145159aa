/* Letting time pass, and taking interrupts. */
#include "client.h"
#include "gather.h"
#include "ports.h"
#include "resource.h"
#include "wire.h"

_Static_assert((int)RASTERD_UNTIL_EVENT == UNTIL_STOP, "goals are the wire's");

enum {
    EDGES = STATUS_VINT | STATUS_FS,
    LEVELS = STATUS_IRQ | STATUS_DMA,
    UNSERVICED_MAX = 100,
};

static enum rasterd_result check_events(struct rasterd *client, unsigned events)
{
    if (events & ~(unsigned)STATUS_STOPS)
        return client_fail(client, RASTERD_BAD_ARGUMENT,
                           "0x%X is no mask of events: only IRQ, VINT, FS and DMA can end a wait",
                           events);
    return RASTERD_OK;
}

static enum rasterd_result send_run(struct rasterd *client, const struct op *run,
                                    struct rasterd_outcome *outcome)
{
    enum rasterd_result result = gather_after_shadow(client, run);
    return result ? result : gather_send(client, outcome);
}

enum rasterd_result rasterd_wait(struct rasterd *client, enum rasterd_until until, uint64_t n,
                                 unsigned events, struct rasterd_outcome *outcome)
{
    struct op run = {.code = OP_RUN, .until = (uint8_t)until, .stop = (uint8_t)events, .n = n};
    struct rasterd_outcome done = {0};
    enum rasterd_result result = check_events(client, events);
    /* The daemon would refuse the whole list, with the writes that were gathered. */
    if ((unsigned)until > RASTERD_UNTIL_EVENT)
        result = client_fail(client, RASTERD_BAD_ARGUMENT, "%d is no rasterd_until", (int)until);
    if (!result)
        result = send_run(client, &run, &done);
    if (outcome)
        *outcome = done;
    return result;
}

enum rasterd_result rasterd_wait_dots(struct rasterd *client, uint64_t dots)
{
    return rasterd_wait(client, RASTERD_UNTIL_DOTS, dots, 0, NULL);
}

enum rasterd_result rasterd_wait_frames(struct rasterd *client, uint64_t frames)
{
    return rasterd_wait(client, RASTERD_UNTIL_FRAMES, frames, 0, NULL);
}

enum rasterd_result rasterd_wait_row(struct rasterd *client, unsigned row)
{
    return rasterd_wait(client, RASTERD_UNTIL_ROW, row, 0, NULL);
}

/* ---- The CPU, the keyboard and ports ---- */

static enum rasterd_result wait_until(struct rasterd *client, enum run_until until, uint64_t n)
{
    struct rasterd_outcome outcome;
    return send_run(client, &(struct op){.code = OP_RUN, .until = until, .n = n}, &outcome);
}

enum rasterd_result rasterd_wait_ms(struct rasterd *client, uint64_t ms)
{
    return wait_until(client, UNTIL_MS, ms);
}

enum rasterd_result rasterd_wait_instructions(struct rasterd *client, uint64_t instructions)
{
    return wait_until(client, UNTIL_INSTRUCTIONS, instructions);
}

enum rasterd_result rasterd_wait_halt(struct rasterd *client, uint32_t within_ms)
{
    return wait_until(client, UNTIL_HALT, run_within(0, within_ms));
}

enum rasterd_result rasterd_wait_address(struct rasterd *client, uint16_t address,
                                         uint32_t within_ms)
{
    return wait_until(client, UNTIL_ADDRESS, run_within(address, within_ms));
}

enum rasterd_result rasterd_wait_key(struct rasterd *client, uint32_t within_ms)
{
    return wait_until(client, UNTIL_KEY, run_within(0, within_ms));
}

enum rasterd_result rasterd_wait_port(struct rasterd *client, uint8_t port, uint8_t value,
                                      uint8_t mask, uint32_t within_ms)
{
    struct port_goal goal = {port, value, mask, within_ms};
    struct fault fault;
    /* The daemon would refuse the whole list, with the writes that were gathered. */
    if (!port_goal_check(goal, &fault))
        return client_fail(client, RASTERD_BAD_ARGUMENT, "%s", fault.message);
    return wait_until(client, UNTIL_PORT, run_for_port(goal));
}

/* ---- Interrupts ---- */

/* A live board would run on under the handler. So a CLOCK that holds it waits behind each RUN, and
 * lands on the same dot. If this process dies meanwhile, the daemon lets the board go. */
struct interrupts {
    struct rasterd *client;
    uint8_t events;
    bool live, holding;
    unsigned unserviced; /* waits in a row that began with IRQ or DMA still set */
    struct rasterd_outcome at;
};

static void post_clock(struct rasterd *client, uint8_t mode)
{
    client_post(client, MESSAGE_CLOCK, &mode, sizeof mode);
}

/* Keeps the first failure. Those of a connection that has gone leave nothing more to await. */
static enum rasterd_result await_clock(struct rasterd *client, enum rasterd_result so_far)
{
    struct reader reply;
    enum rasterd_result result = so_far < 0 ? so_far : client_await(client, MESSAGE_CLOCK, &reply);
    return result ? result : so_far;
}

static enum rasterd_result note_service(struct interrupts *wait, uint8_t status)
{
    uint8_t left = status & wait->events & LEVELS;
    wait->unserviced = left ? wait->unserviced + 1 : 0;
    if (wait->unserviced <= UNSERVICED_MAX)
        return RASTERD_OK;
    return client_fail(wait->client, RASTERD_STALLED,
                       "the handler was called %d times in a row and left %s", UNSERVICED_MAX,
                       left & STATUS_IRQ ? "IRQ set: it must read crtc.status"
                                         : "DMA stopped: it must write dma.mode");
}

static enum rasterd_result await_event(struct interrupts *wait)
{
    struct rasterd *client = wait->client;
    struct op run = {.code = OP_RUN, .until = UNTIL_STOP, .stop = wait->events};
    enum rasterd_result result = wait->holding ? rasterd_flush(client) : RASTERD_OK;
    if (!result)
        result =
            gather_after_shadow(client, &(struct op){.code = OP_IN, .port = PORT_BOARD_STATUS});
    if (!result)
        result = gather(client, &run);
    if (result)
        return result;

    if (wait->holding)
        post_clock(client, CLOCK_LIVE);
    gather_post(client);
    if (wait->live)
        post_clock(client, CLOCK_HELD);

    enum rasterd_result released = wait->holding ? await_clock(client, RASTERD_OK) : RASTERD_OK;
    result = released < 0 ? released : client_await_outcome(client, MESSAGE_EXEC, &wait->at);
    if (!result && wait->at.read.size)
        result = note_service(wait, wait->at.read.data[0]);
    wait->at.read = (struct rasterd_bytes){0};
    if (wait->live) {
        result = await_clock(client, result);
        wait->holding = client->knows_clock = true;
        client->clock = RASTERD_CLOCK_HELD;
    }
    return shadow_catch_up(client, result);
}

/* An edge that came while the handler let time pass would not end a RUN any more. */
static enum rasterd_result next_event(struct interrupts *wait)
{
    if (wait->client->edges & wait->events & EDGES)
        return rasterd_wait(wait->client, RASTERD_UNTIL_DOTS, 0, 0, &wait->at);
    return await_event(wait);
}

/* Sends the handler's last writes, and frees a live board even after an error. */
static enum rasterd_result finish(struct interrupts *wait, enum rasterd_result result)
{
    struct rasterd *client = wait->client;
    if (!result)
        result = rasterd_flush(client);
    if (!wait->holding || !client_is_connected(client))
        return result;
    client->clock = RASTERD_CLOCK_LIVE;
    post_clock(client, CLOCK_LIVE);
    enum rasterd_result released = await_clock(client, RASTERD_OK);
    return released ? released : result;
}

enum rasterd_result rasterd_wait_interrupts(struct rasterd *client, unsigned events,
                                            rasterd_interrupt_handler *handler, void *context)
{
    struct interrupts wait = {.client = client, .events = (uint8_t)events};
    enum rasterd_result result = check_events(client, events);
    if (!result && !(client->knows_clock && client->clock == RASTERD_CLOCK_HELD))
        result = resource_learn_clock(client);
    wait.live = client->knows_clock && client->clock == RASTERD_CLOCK_LIVE;
    if (!result)
        result = await_event(&wait);
    while (!result) {
        client->edges = 0;
        if (!handler(client, &wait.at, context))
            break;
        result = next_event(&wait);
    }
    return finish(&wait, result);
}
