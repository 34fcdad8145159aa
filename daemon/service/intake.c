/* From a client's bytes to its session's queue. Only HELLO and SEEN do anything on arrival. */
#include <string.h>

#include "parts.h"

/* The session ends once what came before has been answered. */
static void refuse_for_good(struct session *session, uint16_t tag, const struct fault *fault)
{
    session->input_ended = true;
    session_queue_refusal(session, tag, fault);
}

/* Some headers show at once that nothing after them can be trusted. */
static bool accept_header(struct session *session, struct header header)
{
    struct fault fault;
    if (header.length > request_payload_max(header.type))
        fail(&fault, FAULT_TOO_LARGE, "a payload of %u bytes passes the limit of %u MiB%s",
             header.length, request_payload_max(header.type) >> 20,
             session->slot ? "" : "; this port speaks rasterd's binary protocol, not HTTP");
    else if (!session->slot && header.type != MESSAGE_HELLO)
        fail(&fault, FAULT_MALFORMED, "the first message must be HELLO, not type 0x%02X",
             header.type);
    else if (header.length > session_payload_max(session, header.type))
        fail(&fault, FAULT_TOO_LARGE, "HELLO may have at most %u bytes",
             session_payload_max(session, header.type));
    else if (session->slot && header.type == MESSAGE_HELLO)
        fail(&fault, FAULT_MALFORMED, "HELLO comes only once, as the first message");
    else
        return true;
    refuse_for_good(session, header.tag, &fault);
    return false;
}

static bool join_board(struct session *session, struct reader payload, struct fault *fault)
{
    struct hello hello;
    if (!hello_decode(payload, &hello, fault))
        return false;
    char name[WIRE_NAME_MAX + 1] = "";
    memcpy(name, hello.name, hello.name_size);
    if (name[0] && session->url_board[0] && strcmp(name, session->url_board) != 0)
        return fail(fault, FAULT_MALFORMED,
                    "HELLO names the board \"%s\", but the URL names \"%s\"", name,
                    session->url_board);
    const char *board = name[0] ? name : session->url_board;
    if (!admission_greet(session, &hello, board, fault))
        return false;
    session_join(session, board);
    return true;
}

static void accept_message(struct session *session, struct header header, const uint8_t *bytes)
{
    struct reader payload = reader_of(bytes, header.length);
    struct fault fault;
    session->messages++;
    bool good =
        request_check(header, &fault) && (session->slot || join_board(session, payload, &fault));
    if (good && header.type == MESSAGE_SEEN) /* the others are judged in their turn */
        good = admission_check(session, RIGHT_MESSAGE, "SEEN", &fault);
    if (!session->slot)
        refuse_for_good(session, header.tag, &fault);
    else if (!good)
        session_queue_refusal(session, header.tag, &fault);
    else if (header.type == MESSAGE_SEEN)
        watch_seen(session, reader_u32(&payload));
    else
        session_queue(session, REQUEST_MESSAGE, header, bytes);
}

/* Returns how many bytes were whole messages. */
static size_t accept_stream(struct session *session, const uint8_t *bytes, size_t size)
{
    size_t used = 0;
    while (!session->input_ended && size - used >= WIRE_HEADER_SIZE) {
        struct reader rest = reader_of(bytes + used, size - used);
        struct header header = header_decode(&rest);
        if (!accept_header(session, header) || rest.left < header.length)
            break;
        accept_message(session, header, rest.at);
        used += WIRE_HEADER_SIZE + header.length;
    }
    return session->input_ended ? size : used;
}

void session_receive(struct session *session, const uint8_t *bytes, size_t size)
{
    struct buffer *input = &session->input;
    if (!input->size) {
        size_t used = accept_stream(session, bytes, size);
        buffer_put(input, bytes + used, size - used);
        return;
    }
    buffer_put(input, bytes, size);
    buffer_drop(input, accept_stream(session, input->data, input->size));
    if (!input->size)
        buffer_finish(input);
}

void session_receive_message(struct session *session, const uint8_t *bytes, size_t size)
{
    if (session->input_ended)
        return;
    struct reader message = reader_of(bytes, size);
    struct header header = header_decode(&message);
    if (message.left > session_payload_max(session, header.type))
        header.length = (uint32_t)MIN(message.left, UINT32_MAX);
    if (!accept_header(session, header))
        return;
    if (!message.overrun && message.left == header.length) {
        accept_message(session, header, message.at);
        return;
    }
    struct fault fault;
    fail(&fault, FAULT_MALFORMED,
         "a WebSocket message must be one header of 8 bytes and its payload, and this one has %zu "
         "bytes",
         size);
    session->input_ended = !session->slot;
    session_queue_refusal(session, header.tag, &fault);
}

void session_end_input(struct session *session)
{
    if (!session->input_ended && session->input.size >= WIRE_HEADER_SIZE) {
        struct reader start = reader_of(session->input.data, session->input.size);
        struct header header = header_decode(&start);
        struct fault fault;
        fail(&fault, FAULT_MALFORMED, "the input ended after %zu of a payload's %u bytes",
             start.left, header.length);
        session_queue_refusal(session, header.tag, &fault);
    }
    session->input_ended = true;
    buffer_finish(&session->input);
    session->notify(session->context);
}

bool session_is_owed_input(const struct session *session)
{
    return !session->input_ended && (!session->slot || session->input.size);
}

uint64_t session_messages_received(const struct session *session)
{
    return session->messages;
}
