#include "forecast.h"

#include <string.h>

#include "cpu_run.h"
#include "machine.h"
#include "machine_costs.h"
#include "port_peek.h"

enum {
    /* A client watches each read's outcome for these and for the count of frames. */
    EDGES = STATUS_VINT | STATUS_FS,
};

/* Sets the ports' values. False if a read of one would have an effect. */
static bool peek_ports(const struct board *probe, const struct poll_ports *polled,
                       uint8_t values[POLL_PORTS_MAX])
{
    for (unsigned i = 0; i < polled->count; i++) {
        struct port_peek peek = port_peek(probe, polled->numbers[i]);
        if (peek.has_effect)
            return false;
        values[i] = peek.value;
    }
    return true;
}

/* Returns the dots that have passed, on all of which the ports were as before. */
static uint32_t advance(struct board *probe, struct ram **ram, const struct poll_ports *polled,
                        uint32_t most, long *budget)
{
    uint64_t began = probe->counters.time;
    most = MIN(most, port_peek_reach(probe, PORT_BOARD_STATUS, EDGES));
    for (unsigned i = 0; i < polled->count; i++)
        most = MIN(most, port_peek_reach(probe, polled->numbers[i], 0xFF));
    *budget -= COST_SPAN + (long)polled->count * COST_PEEK;
    if (cpu_can_act(probe))
        probe_step(probe, ram, most, budget);
    else
        board_stride(probe, *ram, most, NULL);
    return (uint32_t)(probe->counters.time - began);
}

void forecast_write(const struct machine *machine, const struct poll_ports *polled,
                    uint32_t horizon, long *budget, struct buffer *out)
{
    const struct board *board = machine_board(machine);
    size_t count_at = out->size;
    buffer_put_u32(out, 0);
    horizon = (uint32_t)MIN(horizon, BOARD_TIME_MAX - board->counters.time);
    if (!horizon || !polled->count)
        return;

    struct board probe = *board;
    struct ram *ram = ram_copy(machine_ram(machine));
    *budget -= COST_BEGIN_FRAME;
    struct poll_stretch stretch = {0};
    uint8_t edges = board_status(board) & EDGES, values[POLL_PORTS_MAX] = {0};
    uint32_t count = 0;
    while (horizon && *budget > 0 && (board_status(&probe) & EDGES) == edges &&
           board_frames(&probe) == board_frames(board) && peek_ports(&probe, polled, values)) {
        if (stretch.dots && memcmp(values, stretch.values, sizeof values) != 0) {
            poll_stretch_encode(out, &stretch, polled->count);
            stretch.dots = 0;
        }
        count += !stretch.dots;
        memcpy(stretch.values, values, sizeof values);
        uint32_t dots = advance(&probe, &ram, polled, horizon, budget);
        stretch.dots += dots;
        horizon -= dots;
    }
    if (stretch.dots)
        poll_stretch_encode(out, &stretch, polled->count);
    buffer_set_u32(out, count_at, count);
    ram_release(ram);
}
