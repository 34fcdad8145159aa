#include "archive.h"

#include <assert.h>
#include <string.h>
#include <zlib.h>

#include "ops.h"

enum {
    MAGIC_SIZE = 8,
    CHECKSUM_SIZE = 4,
};

static const struct {
    const char *magic, *name;
} kinds[] = {
    [ARCHIVE_SNAPSHOT] = {"RSTRSNAP", "snapshot"},
    [ARCHIVE_RECORDING] = {"RSTRRECD", "recording"},
};

static uint32_t checksum(const uint8_t *bytes, size_t size)
{
    return (uint32_t)crc32_z(0, bytes, size);
}

void archive_write(struct buffer *out, enum archive_kind kind, struct reader state,
                   struct reader ops)
{
    struct buffer body = {0};
    buffer_put_u32(&body, (uint32_t)state.left);
    buffer_put(&body, state.at, state.left);
    buffer_put(&body, ops.at, ops.left);

    size_t start = out->size;
    buffer_put(out, kinds[kind].magic, MAGIC_SIZE);
    buffer_put_u16(out, ARCHIVE_FORMAT);
    buffer_put_u16(out, ARCHIVE_MODEL);
    buffer_put_u32(out, (uint32_t)body.size);
    buffer_put_u32(out, 0);

    size_t packed_at = out->size;
    uLongf packed = compressBound(body.size);
    uint8_t *room = buffer_extend(out, packed);
    int result = compress2(room, &packed, body.data, body.size, Z_BEST_SPEED);
    assert(result == Z_OK);
    (void)result;
    out->size = packed_at + packed;
    buffer_set_u32(out, packed_at - 4, (uint32_t)packed);
    buffer_put_u32(out, checksum(out->data + start, out->size - start));
    buffer_finish(&body);
}

static bool find_kind(const void *file, size_t size, enum archive_kind *kind)
{
    for (size_t i = 0; size >= MAGIC_SIZE && i < COUNT_OF(kinds); i++) {
        *kind = (enum archive_kind)i;
        if (memcmp(file, kinds[i].magic, MAGIC_SIZE) == 0)
            return true;
    }
    return false;
}

bool archive_is(const void *file, size_t size)
{
    enum archive_kind kind;
    return find_kind(file, size, &kind);
}

size_t archive_body_size(const void *file, size_t size)
{
    struct reader in = reader_of(file, size);
    reader_bytes(&in, MAGIC_SIZE + 2 + 2); /* and the two versions */
    uint32_t body_size = reader_u32(&in);
    return archive_is(file, size) && body_size <= ARCHIVE_BODY_MAX ? body_size : 0;
}

static bool check_versions(const struct archive *archive, struct fault *fault)
{
    const char *name = kinds[archive->kind].name;
    if (archive->format < 1 || archive->format > ARCHIVE_FORMAT)
        return fail(fault, FAULT_WRONG_VERSION,
                    "the %s has format version %u, and this rasterd reads only up to version %d",
                    name, archive->format, ARCHIVE_FORMAT);
    if (archive->kind == ARCHIVE_RECORDING && archive->model > ARCHIVE_MODEL)
        return fail(fault, FAULT_WRONG_VERSION,
                    "the recording was made with version %u of the chip model, and this rasterd "
                    "has the older version %d",
                    archive->model, ARCHIVE_MODEL);
    return true;
}

static bool unpack(struct archive *archive, const uint8_t *file, size_t size, struct fault *fault)
{
    const char *name = kinds[archive->kind].name;
    struct reader in = reader_of(file + MAGIC_SIZE, size - MAGIC_SIZE);
    archive->format = reader_u16(&in);
    archive->model = reader_u16(&in);
    if (!in.overrun && !check_versions(archive, fault))
        return false;
    uint32_t body_size = reader_u32(&in), packed_size = reader_u32(&in);
    const uint8_t *packed = reader_bytes(&in, packed_size);
    uint32_t sum = reader_u32(&in);
    if (in.overrun)
        return fail(fault, FAULT_MALFORMED, "the %s is cut short: it ends after %zu bytes", name,
                    size);
    if (in.left || sum != checksum(file, size - CHECKSUM_SIZE))
        return fail(fault, FAULT_MALFORMED,
                    "the %s is damaged: its %s is wrong (was it saved or sent as text?)", name,
                    in.left ? "length" : "checksum");
    if (body_size > ARCHIVE_BODY_MAX)
        return fail(fault, FAULT_TOO_LARGE, "the %s unpacks to more than %d MiB", name,
                    ARCHIVE_BODY_MAX >> 20);

    uLongf unpacked = body_size;
    uint8_t *body = buffer_extend(&archive->body, body_size);
    return (uncompress(body, &unpacked, packed, packed_size) == Z_OK && unpacked == body_size) ||
           fail(fault, FAULT_MALFORMED, "the %s is damaged: it does not unpack", name);
}

bool archive_check_ops(struct reader list, struct fault *fault)
{
    for (uint32_t index = 0; list.left; index++) {
        struct op op;
        if (!op_decode(&list, &op, fault))
            return fail(fault, fault->code, "operation %u of the recording is wrong: %.300s", index,
                        fault->message);
        if (op.code == OP_LOAD || op.code == OP_POWER ||
            (op.code == OP_RUN && (op.until != UNTIL_DOTS || op.stop)))
            return fail(fault, FAULT_MALFORMED,
                        "operation %u of the recording is of a kind that is never recorded", index);
    }
    return true;
}

bool archive_open(struct archive *archive, const void *file, size_t size, struct fault *fault)
{
    *archive = (struct archive){0};
    if (!find_kind(file, size, &archive->kind))
        return fail(fault, FAULT_MALFORMED, "this is no rasterd snapshot or recording: it %s%s",
                    size ? "begins with " : "is empty",
                    printable(file, MIN(size, MAGIC_SIZE)).text);
    if (!unpack(archive, file, size, fault))
        return false;

    archive->ops = buffer_reader(&archive->body);
    uint32_t state_size = reader_u32(&archive->ops);
    archive->state = reader_of(reader_bytes(&archive->ops, state_size), state_size);
    if (archive->ops.overrun ||
        (archive->kind == ARCHIVE_SNAPSHOT && (archive->ops.left || !state_size)))
        return fail(fault, FAULT_MALFORMED, "the %s is damaged: its parts do not add up",
                    kinds[archive->kind].name);
    return archive_check_ops(archive->ops, fault);
}

void archive_finish(struct archive *archive)
{
    buffer_finish(&archive->body);
}
