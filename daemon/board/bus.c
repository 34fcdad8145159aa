#include "bus.h"

#include <assert.h>

#include "glue.h"

/* What one port number leads to. */
struct port_route {
    port_handler *write, *read;
    bool (*is_fitted)(const struct board *board);
    unsigned flags;
    bool is_latch;
};

static void write_unmapped(struct board *board, struct bus_cycle *cycle)
{
    board_count_bus_misuse(board, cycle, MISUSE_UNMAPPED_PORT, cycle->port);
    cycle->unmapped = true;
}

static void read_unmapped(struct board *board, struct bus_cycle *cycle)
{
    write_unmapped(board, cycle);
    cycle->value = 0xFF;
}

static void write_read_only(struct board *board, struct bus_cycle *cycle)
{
    board_count_bus_misuse(board, cycle, MISUSE_READ_ONLY_PORT, cycle->port);
}

static const struct port_route unmapped = {.write = write_unmapped, .read = read_unmapped};
static struct port_route routes[256];

static void add_route(const struct device *device, const struct device_port *behaviour)
{
    const struct port *port = port_at(behaviour->number);
    assert(port && port->number == behaviour->number && "PORT_TABLE must be in order");
    for (unsigned number = port->number; number < port->number + port->bytes; number++) {
        assert(routes[number].write == write_unmapped && "two devices have one port");
        routes[number] = (struct port_route){
            .write = port->access == PORT_READ_ONLY ? write_read_only : behaviour->write,
            .read = behaviour->read,
            .is_fitted = device->is_fitted,
            .flags = behaviour->flags,
            .is_latch = port->access == PORT_LATCH,
        };
    }
}

/* This runs before main(), so every thread finds the table ready and no access has to search. */
__attribute__((constructor)) static void build_routes(void)
{
    for (size_t number = 0; number < COUNT_OF(routes); number++)
        routes[number] = unmapped;
    for (size_t i = 0; i < DEVICES; i++)
        for (size_t n = 0; n < devices[i]->ports.count; n++)
            add_route(devices[i], &devices[i]->ports.at[n]);
    for (size_t i = 0; i < port_count; i++)
        assert(routes[ports[i].number].write != write_unmapped && "a port has no device");
}

static const struct port_route *route_to(const struct board *board, uint8_t port)
{
    const struct port_route *route = &routes[port];
    return route->is_fitted && !route->is_fitted(board) ? &unmapped : route;
}

void bus_write(struct board *board, struct bus_cycle *cycle)
{
    const struct port_route *route = route_to(board, cycle->port);
    board->misuse_notes.polls = 0;
    if (route->is_latch)
        board->latch[cycle->port] = cycle->value;
    if (route->write)
        route->write(board, cycle);
    if (route->flags & MOVES_RASTER)
        board_update_raster(board);
}

void bus_read(struct board *board, struct bus_cycle *cycle)
{
    const struct port_route *route = route_to(board, cycle->port);
    if ((route->flags & STATUS_POLL) && !cycle->by_cpu)
        board_count_poll(board, cycle);
    if (route->read)
        route->read(board, cycle);
    else
        cycle->value = route->is_latch ? board->latch[cycle->port] : 0xFF;
}

bool bus_has_port(const struct board *board, uint8_t port)
{
    return route_to(board, port)->write != write_unmapped;
}

bool bus_reads_latch(const struct board *board, uint8_t port)
{
    const struct port_route *route = route_to(board, port);
    return route->is_latch && !route->read;
}

bool bus_read_has_effect(uint8_t port)
{
    return routes[port].flags & READ_HAS_EFFECT;
}

static void note_client_write(struct board *board, struct ram **ram, const struct op *op)
{
    board->misuse_notes.polls = 0;
    if (board_has_cpu(board))
        ram_mark_for_client(ram, op->address, op->size);
}

void board_apply(struct board *board, struct ram **ram, const struct op *op, struct buffer *read)
{
    switch (op->code) {
    case OP_OUT:
        bus_write(board, &(struct bus_cycle){.port = op->port, .value = op->value});
        break;
    case OP_OUTS:
        for (uint32_t i = 0; i < op->size; i++)
            bus_write(board, &(struct bus_cycle){.port = op->port, .value = op->bytes[i]});
        break;
    case OP_IN: {
        struct bus_cycle cycle = {.port = op->port};
        bus_read(board, &cycle);
        if (read)
            buffer_put_u8(read, cycle.value);
        break;
    }
    case OP_STORE:
        ram_store(ram, op->address, op->bytes, op->size);
        note_client_write(board, ram, op);
        break;
    case OP_FILL:
        ram_fill(ram, op->address, op->value, op->size);
        note_client_write(board, ram, op);
        break;
    case OP_LOAD:
        if (read)
            ram_load(*ram, op->address, buffer_extend(read, op->size), op->size);
        break;
    case OP_PEN:
        board->pen.x = op->x;
        board->pen.y = op->y;
        board->pen.armed = true;
        break;
    case OP_FIT:
        cpu_fit(board, (enum fitting)op->value);
        break;
    case OP_KEY:
        keyboard_press(board, op->value, op->flag);
        break;
    case OP_TYPE:
        keyboard_type(board, op->bytes, op->size);
        break;
    case OP_START:
        cpu_start(board, op->flag, (uint16_t)op->address);
        break;
    case OP_TRAP:
        cpu_trap(board);
        break;
    case OP_SOURCE: /* which is only for the inspectors */
        break;
    case OP_RUN:
    case OP_POWER:
        assert(!"RUN and POWER belong to the machine");
    }
}
