#include "wire.h"

#include <string.h>
#include <strings.h>

static const char magic[4] = {'R', 'S', 'T', 'R'};
static const char *const clock_names[CLOCK_MODES] = {"stepped", "live", "paced", "held"};

const char *clock_mode_name(enum clock_mode mode)
{
    return clock_names[mode];
}

bool clock_mode_parse(const char *name, size_t size, enum clock_mode *mode)
{
    for (int i = 0; i < CLOCK_MODES; i++) {
        if (text_equals_any_case(name, size, clock_names[i])) {
            *mode = (enum clock_mode)i;
            return true;
        }
    }
    return false;
}

const char *const picture_option_names[4] = {"dither", "keep", "crop", NULL};

const char *role_name(enum role role)
{
    static const char *const names[] = {"watch", "drive", "staff"};
    return names[role];
}

bool role_parse(const char *name, enum role *role)
{
    for (*role = ROLE_WATCH; *role < ROLE_STAFF && strcasecmp(role_name(*role), name) != 0;)
        ++*role;
    return !strcasecmp(role_name(*role), name);
}

static bool is_name_character(char c, bool first)
{
    bool alphanumeric = (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
    return alphanumeric || (!first && (c == '.' || c == '_' || c == '-'));
}

bool board_name_check(const char *name, size_t size, struct fault *fault)
{
    bool good = size >= 1 && size <= WIRE_NAME_MAX;
    for (size_t i = 0; good && i < size; i++)
        good = is_name_character(name[i], i == 0);
    return good || fail(fault, FAULT_MALFORMED,
                        "\"%s\" is no board name: use 1 to %d letters, digits, '.', '_' and '-', "
                        "with a letter or digit first",
                        printable(name, size).text, WIRE_NAME_MAX);
}

HOT struct header header_decode(struct reader *reader)
{
    struct header header;
    header.length = reader_u32(reader);
    header.type = reader_u8(reader);
    header.flags = reader_u8(reader);
    header.tag = reader_u16(reader);
    return header;
}

size_t message_begin(struct buffer *out, uint8_t type, uint16_t tag)
{
    size_t start = out->size;
    buffer_put_u32(out, 0);
    buffer_put_u8(out, type);
    buffer_put_u8(out, 0);
    buffer_put_u16(out, tag);
    return start;
}

void message_end(struct buffer *out, size_t start)
{
    buffer_set_u32(out, start, (uint32_t)(out->size - start - WIRE_HEADER_SIZE));
}

void hello_encode(struct buffer *out, const struct hello *hello)
{
    buffer_put(out, magic, sizeof magic);
    buffer_put_u8(out, WIRE_VERSION);
    buffer_put_u8(out, hello->name_size);
    buffer_put(out, hello->name, hello->name_size);
    buffer_put_u8(out, hello->token_size);
    buffer_put(out, hello->token, hello->token_size);
    if (hello->has_clock)
        buffer_put_u8(out, (uint8_t)hello->clock);
}

bool hello_decode(struct reader payload, struct hello *hello, struct fault *fault)
{
    const uint8_t *start = reader_bytes(&payload, sizeof magic);
    if (!start || memcmp(start, magic, sizeof magic) != 0)
        return fail(fault, FAULT_MALFORMED, "HELLO must begin with \"RSTR\"");
    unsigned version = reader_u8(&payload);
    if (!payload.overrun && version != WIRE_VERSION)
        return fail(fault, FAULT_WRONG_VERSION, "this daemon speaks protocol version %d, not %u",
                    WIRE_VERSION, version);

    hello->name_size = reader_u8(&payload);
    hello->name = (const char *)reader_bytes(&payload, hello->name_size);
    hello->token_size = reader_u8(&payload);
    hello->token = (const char *)reader_bytes(&payload, hello->token_size);
    if (payload.overrun)
        return fail(fault, FAULT_MALFORMED, "HELLO ends before its name and token do");
    if (payload.left > 1)
        return fail(fault, FAULT_MALFORMED, "HELLO goes on after its clock byte");

    hello->has_clock = payload.left == 1;
    unsigned clock = hello->has_clock ? reader_u8(&payload) : 0;
    if (clock >= CLOCK_MODES)
        return fail(fault, FAULT_OUT_OF_RANGE, "HELLO asks for clock %u: the clocks are 0 to %d",
                    clock, CLOCK_MODES - 1);
    hello->clock = (enum clock_mode)clock;
    return !hello->name_size || board_name_check(hello->name, hello->name_size, fault);
}

HOT void outcome_encode(struct buffer *out, const struct outcome *outcome)
{
    buffer_put_u64(out, outcome->time);
    buffer_put_u64(out, outcome->frames);
    buffer_put_u8(out, outcome->status);
    buffer_put_u32(out, outcome->read_size);
    buffer_put(out, outcome->read, outcome->read_size);
}

bool outcome_decode(struct reader *payload, struct outcome *outcome)
{
    outcome->time = reader_u64(payload);
    outcome->frames = reader_u64(payload);
    outcome->status = reader_u8(payload);
    outcome->read_size = reader_u32(payload);
    outcome->read = reader_bytes(payload, outcome->read_size);
    return !payload->overrun;
}

void fault_encode(struct buffer *out, const struct fault *fault)
{
    size_t size = strlen(fault->message);
    buffer_put_u16(out, (uint16_t)fault->code);
    buffer_put_u32(out, fault->where);
    buffer_put_u16(out, (uint16_t)size);
    buffer_put(out, fault->message, size);
}

bool fault_decode(struct reader *payload, struct fault *fault)
{
    fault->code = (enum fault_code)reader_u16(payload);
    fault->where = reader_u32(payload);
    size_t size = reader_u16(payload);
    const uint8_t *message = reader_bytes(payload, size);
    if (!message)
        return false;
    size = MIN(size, sizeof fault->message - 1);
    memcpy(fault->message, message, size);
    fault->message[size] = '\0';
    return true;
}
