#include "listing.h"

#include <inttypes.h>

#include "command.h"
#include "ops.h"
#include "ports.h"
#include "source_map.h"
#include "wire.h"

enum {
    BYTES_A_LINE = 16,
    CHARACTERS_A_LINE = 64,
    WORD_MIN = 3,     /* fewer printable bytes in a row are more likely numbers than text */
    OP_HEAD_MAX = 16, /* no operation takes more, its data aside */
};

struct listing {
    struct buffer *out;
    struct reader ops;
    size_t op_bytes, touched; /* at most this much is in the request so far */
};

/* A recording may hold more than one request can. */
static void make_room(struct listing *listing, size_t data, size_t touched)
{
    if (listing->op_bytes + OP_HEAD_MAX + data > WIRE_PAYLOAD_MAX ||
        listing->touched + touched > OPS_TOUCH_MAX) {
        buffer_printf(listing->out, "flush\n");
        listing->op_bytes = listing->touched = 0;
    }
    listing->op_bytes += OP_HEAD_MAX + data;
    listing->touched += touched;
}

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

static size_t plain_size(const uint8_t *bytes, size_t size)
{
    size_t plain = 0;
    while (plain < size && is_plain(bytes[plain]))
        plain++;
    return plain;
}

/* A name stands for a whole register, so one byte of a wide register goes by its number. */
static void put_port(struct buffer *out, const char *keyword, uint8_t number)
{
    const struct port *port = port_at(number);
    if (number == PORT_CRTC_STATUS)
        buffer_printf(out, "%s crtc.%s", keyword, *keyword == 'i' ? "status" : "command");
    else if (port && port->bytes == 1)
        buffer_printf(out, "%s %s", keyword, port->name);
    else
        buffer_printf(out, "%s 0x%02X", keyword, number);
}

/* If the next operations write these ports in turn, takes them and gives their bytes, low first. */
static bool read_outs(struct reader *ops, unsigned first, unsigned count, uint32_t *value)
{
    struct reader ahead = *ops;
    *value = 0;
    for (unsigned i = 0; i < count; i++) {
        struct op op;
        struct fault fault;
        if (!ahead.left || !op_decode(&ahead, &op, &fault) || op.code != OP_OUT ||
            op.port != first + i)
            return false;
        *value |= (uint32_t)op.value << 8 * i;
    }
    *ops = ahead;
    return true;
}

static void put_out(struct listing *listing, const struct op *op)
{
    const struct port *port = port_at(op->port);
    struct reader ahead = listing->ops;
    uint32_t rest;
    if (port && port->bytes > 1 && port->number == op->port &&
        read_outs(&ahead, op->port + 1U, port->bytes - 1U, &rest)) {
        buffer_printf(listing->out, "out %s %u\n", port->name, rest << 8 | op->value);
        listing->ops = ahead;
    } else if (op->port == PORT_SYNC_ADDRESS && read_outs(&ahead, PORT_SYNC_LOW, 2, &rest) &&
               rest <= 0xFFF) {
        buffer_printf(listing->out, "sync %u %u\n", op->value, rest);
        listing->ops = ahead;
    } else {
        put_port(listing->out, "out", op->port);
        buffer_printf(listing->out, " 0x%02X\n", op->value);
    }
}

static void put_outs(struct listing *listing, const struct op *op)
{
    for (size_t done = 0; done < op->size;) {
        size_t size = MIN(op->size - done, BYTES_A_LINE);
        make_room(listing, size, 0);
        put_port(listing->out, "out", op->port);
        while (size--)
            buffer_printf(listing->out, " 0x%02X", op->bytes[done++]);
        buffer_put_u8(listing->out, '\n');
    }
}

/* Puts a line's worth of the bytes, and says how many that was. */
static size_t put_data(struct buffer *out, const uint8_t *bytes, size_t size)
{
    size_t done = 0;
    for (size_t start = out->size; done < size && out->size - start < CHARACTERS_A_LINE;) {
        size_t plain = plain_size(bytes + done, MIN(size - done, CHARACTERS_A_LINE));
        if (plain >= MIN(WORD_MIN, size)) {
            buffer_printf(out, " \"%.*s\"", (int)plain, (const char *)bytes + done);
            done += plain;
        } else {
            buffer_printf(out, " 0x%02X", bytes[done++]);
        }
    }
    return done;
}

static void put_store(struct listing *listing, const struct op *op)
{
    for (size_t done = 0; done < op->size;) {
        make_room(listing, 2 * CHARACTERS_A_LINE, 2 * CHARACTERS_A_LINE);
        buffer_printf(listing->out, "store 0x%05zX", op->address + done);
        done += put_data(listing->out, op->bytes + done, op->size - done);
        buffer_put_u8(listing->out, '\n');
    }
}

static void put_with_string(struct buffer *out, const char *keyword, const uint8_t *bytes,
                            size_t size)
{
    buffer_printf(out, "%s \"", keyword);
    for (size_t i = 0; i < size; i++)
        buffer_printf(out, is_plain(bytes[i]) ? "%c" : "\\x%02X", bytes[i]);
    buffer_printf(out, "\"\n");
}

/* The stores before it have the program's bytes. Its lines are for the reader, and the string gives
 * the board the very same map. */
static void put_source(struct buffer *out, const struct op *op)
{
    struct source_line line;
    for (size_t i = 0; source_map_line_at(reader_of(op->bytes, op->size), i, &line); i++)
        buffer_printf(out, "# %04X %5u  %s\n", line.address, line.number, line.text);
    put_with_string(out, "source", op->bytes, op->size);
}

static void put_op(struct listing *listing, const struct op *op)
{
    static const char *const parts[] = {[FIT_KEYBOARD] = "keyboard",
                                        [FIT_8080] = "8080",
                                        [FIT_8085] = "8085",
                                        [FIT_RADIO86RK] = "radio86rk"};
    struct buffer *out = listing->out;
    make_room(listing, op->code == OP_TYPE || op->code == OP_SOURCE ? op->size : 0,
              op->code == OP_FILL || op->code == OP_SOURCE ? op->size : 0);
    if (op->code == OP_OUT) {
        put_out(listing, op);
    } else if (op->code == OP_IN) {
        put_port(out, "in", op->port);
        buffer_put_u8(out, '\n');
    } else if (op->code == OP_RUN) {
        buffer_printf(out, "run %" PRIu64 " dots\n", op->n);
    } else if (op->code == OP_PEN) {
        buffer_printf(out, "pen %u %u\n", op->x, op->y);
    } else if (op->code == OP_FIT) {
        buffer_printf(out, "fit %s\n", parts[op->value]);
    } else if (op->code == OP_START) {
        buffer_printf(out, op->flag ? "start 0x%04X\n" : "start\n", op->address);
    } else if (op->code == OP_KEY) {
        buffer_printf(out, "key %s ", op->flag ? "down" : "up");
        buffer_printf(out, is_plain(op->value) ? "\"%c\"\n" : "0x%02X\n", op->value);
    } else if (op->code == OP_TYPE) {
        put_with_string(out, "type", op->bytes, op->size);
    } else if (op->code == OP_TRAP) {
        buffer_printf(out, "trap\n");
    } else if (op->code == OP_SOURCE) {
        put_source(out, op);
    } else if (op->size) {
        buffer_printf(out, "fill 0x%05X %u 0x%02X\n", op->address, op->size, op->value);
    }
}

/* A snapshot goes into the script itself, which so needs no other file. */
static void put_start(struct buffer *out, const struct archive *archive)
{
    if (archive->kind == ARCHIVE_SNAPSHOT)
        buffer_printf(out, "# This is a snapshot, which holds a board and no operations.\n");
    else if (archive->state.left)
        buffer_printf(out, "# This recording starts from a snapshot, which the next line holds.\n");
    else
        buffer_printf(out, "# This recording starts from power-on.\n");
    if (!archive->state.left) {
        buffer_printf(out, "power\n");
        return;
    }
    struct buffer snapshot = {0};
    archive_write(&snapshot, ARCHIVE_SNAPSHOT, archive->state, reader_of(NULL, 0));
    put_with_string(out, "restore", snapshot.data, snapshot.size);
    buffer_finish(&snapshot);
}

int listing_print(const struct archive *archive)
{
    struct buffer out = {0};
    struct listing listing = {.out = &out, .ops = archive->ops, .op_bytes = OP_HEAD_MAX};
    struct fault fault;
    put_start(&out, archive);
    for (struct op op; listing.ops.left && op_decode(&listing.ops, &op, &fault);) {
        if (op.code == OP_OUTS) /* these two take several lines, and make room for each */
            put_outs(&listing, &op);
        else if (op.code == OP_STORE)
            put_store(&listing, &op);
        else
            put_op(&listing, &op);
    }
    return print_buffer(&out);
}
