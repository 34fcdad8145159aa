/* From a client's bytes to its session's queue. Only HELLO and SEEN do anything on arrival.
 *
 * Rights and room are judged from a message's header. The payload of one that is refused is counted
 * and thrown away, so the next message is still found. */
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "session_state.h"

enum {
    STRANGER_PAYLOAD_MAX = 4096, /* of a HELLO under a key: room for any later version's */
};

static bool is_joined(const struct session *session)
{
    return session->state == SESSION_JOINED;
}

/* The longest payload of this type that the session takes now. */
static uint32_t payload_max(const struct session *session, uint8_t type)
{
    return session->service->verifier && !is_joined(session) ? STRANGER_PAYLOAD_MAX
                                                             : request_payload_max(type);
}

/* What can be told from the header alone. */
static HOT bool check_form(struct header header, struct fault *fault)
{
    const struct command_kind *kind = command_kind(header.type);
    if (!kind || header.type >= COMMAND_DELETE)
        return fail(fault, FAULT_UNKNOWN_TYPE, "this daemon knows no request of type 0x%02X",
                    header.type);
    if (header.flags)
        return fail(fault, FAULT_MALFORMED, "this daemon knows no flags, and 0x%02X is set",
                    header.flags);
    if (header.tag == 0 && header.type != MESSAGE_SEEN)
        return fail(fault, FAULT_MALFORMED,
                    "a request's tag cannot be 0, which marks pushed messages");
    if (kind->size != ANY_SIZE && header.length != (uint32_t)kind->size)
        return fail(fault, FAULT_MALFORMED, "the payload of %s has a length of %d, not %u",
                    kind->name, kind->size, header.length);
    return true;
}

/* The session ends once what came before has been answered. */
static void refuse_for_good(struct session *session, uint16_t tag, const struct fault *fault)
{
    session->mailbox->is_closed = true;
    session_queue_refusal(session, tag, fault);
    session_forget_incoming(session);
}

/* Some headers show at once that nothing after them can be trusted. */
static HOT bool accept_header(struct session *session, struct header header)
{
    struct fault fault;
    if (header.length > request_payload_max(header.type))
        fail(&fault, FAULT_TOO_LARGE, "a payload of %u bytes passes the limit of %u MiB%s%s",
             header.length, request_payload_max(header.type) >> 20,
             is_joined(session) ? "" : "; this port speaks rasterd's binary protocol, not HTTP",
             is_joined(session) ? "" : session->service->http_advice);
    else if (!is_joined(session) && header.type != MESSAGE_HELLO)
        fail(&fault, FAULT_MALFORMED, "the first message must be HELLO, not type 0x%02X",
             header.type);
    else if (header.length > payload_max(session, header.type))
        fail(&fault, FAULT_TOO_LARGE, "HELLO may have at most %u bytes",
             payload_max(session, header.type));
    else if (is_joined(session) && header.type == MESSAGE_HELLO)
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
    if (name[0] && session->has_url && !session->url_board[0])
        return fail(fault, FAULT_MALFORMED,
                    "HELLO names the board \"%s\", but the URL asks for a private one", name);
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

/* A refusal would take more room than a tiny message does, and a SEEN must never be lost. */
static bool has_room(struct session *session, struct header header, struct fault *fault)
{
    return header.length <= sizeof(struct fault) ||
           mailbox_make_room(session->mailbox, MEMORY_TO_WRITE, header.length, fault);
}

static HOT void judge_header(struct session *session)
{
    struct incoming *incoming = &session->incoming;
    struct header header = incoming->header;
    struct fault fault;
    if (!accept_header(session, header))
        return;
    if (!check_form(header, &fault)) {
        incoming->stage = INCOMING_MALFORMED;
    } else if ((!is_joined(session) ||
                session_check_rights(session, header.type, reader_of(NULL, 0), &fault)) &&
               has_room(session, header, &fault)) {
        incoming->stage = INCOMING_KEPT;
        incoming->command = command_create(header);
        mailbox_set_extra(session->mailbox, MAILBOX_INCOMING, header.length);
    } else if (is_joined(session)) {
        incoming->stage = INCOMING_REFUSED;
        session_queue_refusal(session, header.tag, &fault);
    } else {
        refuse_for_good(session, header.tag, &fault);
    }
}

static HOT void end_message(struct session *session)
{
    struct incoming whole = session->incoming;
    struct header header = whole.header;
    session->incoming.command = NULL;
    session_forget_incoming(session);
    session->messages++;
    if (whole.stage == INCOMING_REFUSED)
        return;

    struct fault fault;
    struct reader payload = reader_of(whole.command ? whole.command->payload : NULL, header.length);
    bool good = (whole.stage == INCOMING_KEPT || check_form(header, &fault)) &&
                (is_joined(session) || join_board(session, payload, &fault));
    if (!is_joined(session)) {
        refuse_for_good(session, header.tag, &fault);
    } else if (!good) {
        session_queue_refusal(session, header.tag, &fault);
    } else if (header.type == MESSAGE_SEEN) {
        client_note_seen(session->client, reader_u32(&payload));
    } else {
        session_queue(session, whole.command);
        return;
    }
    free(whole.command);
}

/* True once the header is whole. */
static bool read_header(struct incoming *incoming, struct reader *bytes)
{
    if (incoming->received >= WIRE_HEADER_SIZE)
        return true;
    size_t size = MIN(bytes->left, WIRE_HEADER_SIZE - incoming->received);
    memcpy(incoming->header_bytes + incoming->received, reader_bytes(bytes, size), size);
    incoming->received += size;
    struct reader so_far = reader_of(incoming->header_bytes, WIRE_HEADER_SIZE);
    incoming->header = header_decode(&so_far);
    return incoming->received == WIRE_HEADER_SIZE;
}

static void read_payload(struct incoming *incoming, struct reader *bytes, size_t size)
{
    size_t at = incoming->received - WIRE_HEADER_SIZE;
    const uint8_t *part = reader_bytes(bytes, size);
    if (incoming->command && at + size <= incoming->command->header.length)
        memcpy(incoming->command->payload + at, part, size);
    incoming->received += size;
}

/* A message that has begun has its room already. */
static bool must_wait(const struct session *session)
{
    return session->incoming.stage == INCOMING_HEADER && mailbox_is_crowded(session->mailbox);
}

HOT bool session_wants_input(const struct session *session)
{
    return mailbox_wants_input(session->mailbox) && !must_wait(session);
}

HOT size_t session_receive(struct session *session, const uint8_t *bytes, size_t size)
{
    struct incoming *incoming = &session->incoming;
    struct reader rest = reader_of(bytes, size);
    while (rest.left && !session->mailbox->is_closed && !must_wait(session) &&
           read_header(incoming, &rest)) {
        if (incoming->stage == INCOMING_HEADER)
            judge_header(session);
        if (session->mailbox->is_closed)
            break;
        size_t owed = WIRE_HEADER_SIZE + incoming->header.length - incoming->received;
        size_t part = MIN(owed, rest.left);
        read_payload(incoming, &rest, part);
        if (part == owed)
            end_message(session);
    }
    return session->mailbox->is_closed ? size : size - rest.left;
}

static void refuse_wrong_size(struct session *session)
{
    struct fault fault;
    fail(&fault, FAULT_MALFORMED,
         "a WebSocket message must be one header of 8 bytes and its payload, and this one has %zu "
         "bytes",
         session->incoming.received);
    session->mailbox->is_closed = !is_joined(session);
    if (session->incoming.stage != INCOMING_REFUSED)
        session_queue_refusal(session, session->incoming.header.tag, &fault);
    session_forget_incoming(session);
}

bool session_receive_part(struct session *session, const uint8_t *bytes, size_t size, bool is_last)
{
    struct incoming *incoming = &session->incoming;
    struct reader rest = reader_of(bytes, size);
    if (session->mailbox->is_closed)
        return true;
    bool has_header = read_header(incoming, &rest);
    struct header header = incoming->header;
    size_t limit = payload_max(session, header.type);
    size_t payload = has_header ? incoming->received - WIRE_HEADER_SIZE + rest.left : 0;
    if (payload > limit) {
        header.length = MAX(header.length, (uint32_t)MIN(payload, UINT32_MAX));
        return accept_header(session, header);
    }
    if (has_header && incoming->stage == INCOMING_HEADER)
        judge_header(session);
    if (session->mailbox->is_closed)
        return header.length <= limit || is_last;
    if (has_header)
        read_payload(incoming, &rest, rest.left);
    if (is_last && has_header && payload == header.length)
        end_message(session);
    else if (is_last && accept_header(session, header))
        refuse_wrong_size(session);
    return true;
}

void session_end_input(struct session *session)
{
    const struct incoming *incoming = &session->incoming;
    if (!session->mailbox->is_closed &&
        (incoming->stage == INCOMING_KEPT || incoming->stage == INCOMING_MALFORMED)) {
        struct header header = incoming->header;
        struct fault fault;
        fail(&fault, FAULT_MALFORMED, "the input ended after %zu of a payload's %u bytes",
             incoming->received - WIRE_HEADER_SIZE, header.length);
        session_queue_refusal(session, header.tag, &fault);
    }
    session->mailbox->is_closed = true;
    session_forget_incoming(session);
    session->mailbox->notify(session->mailbox->context);
}

bool session_is_owed_input(const struct session *session)
{
    return !session->mailbox->is_closed && (!is_joined(session) || session->incoming.received);
}

uint64_t session_messages_received(const struct session *session)
{
    return session->messages;
}
