/* A session's two queues: bytes in to requests, and replies out. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "parts.h"

/* What a queued message costs beyond its bytes, so that empty ones fill a queue too. */
enum {
    OVERHEAD = 64
};

struct session *session_open(struct service *service, enum session_kind kind, const char *board,
                             session_notify *notify, void *context)
{
    struct session *session = must_alloc(sizeof *session);
    session->service = service;
    session->kind = kind;
    session->notify = notify;
    session->context = context;
    STAILQ_INIT(&session->requests);
    if (board)
        memcpy(session->url_board, board, strnlen(board, WIRE_NAME_MAX));
    if (kind != SESSION_MESSAGES)
        session->slot = service_join(service, session->url_board);
    if (kind == SESSION_FRAMES)
        watch_set(session, true);
    return session;
}

static void ignore(void *context)
{
    (void)context;
}

static void leave_slot(struct session *session)
{
    struct slot *slot = session->slot;
    if (session->job.midway) { /* nothing is left half applied */
        slot->budget = LONG_MAX;
        job_proceed(session);
    }
    slot_place(session, NULL);
    watch_set(session, false);
    if (slot->holder == session)
        slot_set_clock(slot, slot->clock_before_hold, NULL);
    service_prompt(slot);
    service_leave(slot);
}

void session_close(struct session *session)
{
    session->notify = ignore;
    session_shut(session);
    if (session->slot)
        leave_slot(session);
    job_finish(&session->job);
    for (struct blob *blob; (blob = session_take_output(session));)
        blob_release(blob);
    buffer_finish(&session->output);
    buffer_finish(&session->input);
    free(session);
}

/* ---- Output ---- */

void session_send(struct session *session, struct blob *blob)
{
    buffer_put(&session->output, (const void *)&blob, sizeof(struct blob *));
    session->output_bytes += OVERHEAD + blob_size(blob);
    session->notify(session->context);
}

bool session_has_output(const struct session *session)
{
    return session->output_taken < session->output.size;
}

struct blob *session_take_output(struct session *session)
{
    if (!session_has_output(session))
        return NULL;
    struct blob *blob;
    memcpy((void *)&blob, session->output.data + session->output_taken, sizeof(struct blob *));
    session->output_taken += sizeof(struct blob *);
    if (session->output_taken > session->output.size / 2) {
        buffer_drop(&session->output, session->output_taken);
        session->output_taken = 0;
    }
    return blob;
}

void session_sent(struct session *session, struct blob *blob)
{
    bool was_full = session->output_bytes >= OUTPUT_MAX;
    session->output_bytes -= OVERHEAD + blob_size(blob);
    blob_release(blob);
    if (session->kind == SESSION_FRAMES)
        watch_seen(session, session->watcher.serial);
    if (was_full && session->output_bytes < OUTPUT_MAX && session->slot) {
        session_reconsider(session);
        service_prompt(session->slot);
        session->notify(session->context);
    }
}

static struct blob *begin_message(uint8_t type, uint16_t tag)
{
    struct blob *blob = blob_create();
    message_begin(&blob->buffer, type, tag);
    return blob;
}

struct blob *session_begin_reply(const struct session *session)
{
    struct header header = session->job.request->header;
    return begin_message(header.type + MESSAGE_REPLY, header.tag);
}

void session_reply(struct session *session, struct blob *reply)
{
    message_end(&reply->buffer, BLOB_HEADROOM);
    job_finish(&session->job);
    session_send(session, reply);
}

static struct blob *begin_error(uint16_t tag, const struct fault *fault)
{
    struct blob *error = begin_message(MESSAGE_ERROR, tag);
    fault_encode(&error->buffer, fault);
    return error;
}

void session_refuse(struct session *session, const struct fault *fault,
                    const struct outcome *outcome)
{
    struct blob *error = begin_error(session->job.request->header.tag, fault);
    if (outcome)
        outcome_encode(&error->buffer, outcome);
    session_reply(session, error);
}

/* ---- The queue of requests ---- */

static bool can_begin(const struct session *session)
{
    return session->request_count && session->output_bytes < OUTPUT_MAX;
}

void session_reconsider(struct session *session)
{
    if (!session->list && (session->job.request || can_begin(session))) {
        slot_place(session, &session->slot->ready);
        service_prompt(session->slot);
    }
}

void session_queue(struct session *session, enum request_kind kind, struct header header,
                   const void *payload)
{
    struct request *request = must_realloc(NULL, sizeof *request + header.length);
    request->kind = kind;
    request->header = header;
    if (header.length)
        memcpy(request->payload, payload, header.length);
    STAILQ_INSERT_TAIL(&session->requests, request, link);
    session->request_count++;
    session->request_bytes += OVERHEAD + header.length;
    session_reconsider(session);
}

void session_queue_refusal(struct session *session, uint16_t tag, const struct fault *fault)
{
    if (session->slot)
        session_queue(session, REQUEST_REFUSAL,
                      (struct header){.length = sizeof *fault, .tag = tag}, fault);
    else
        session_reply(session, begin_error(tag, fault));
}

static struct request *dequeue(struct session *session)
{
    struct request *request = STAILQ_FIRST(&session->requests);
    STAILQ_REMOVE_HEAD(&session->requests, link);
    session->request_count--;
    session->request_bytes -= OVERHEAD + request->header.length;
    session->pinned -= session->pinned > 0;
    return request;
}

struct request *session_next_request(struct session *session)
{
    if (!can_begin(session))
        return NULL;
    bool was_full = session->request_bytes >= INPUT_MAX;
    session->job.request = dequeue(session);
    if (was_full)
        session->notify(session->context);
    return session->job.request;
}

void session_shut(struct session *session)
{
    while (session->request_count)
        free(dequeue(session));
    session->input_ended = true;
}

void session_request(struct session *session, enum message_type type, const void *payload,
                     size_t size)
{
    struct header header = {.length = (uint32_t)size, .type = type, .tag = 1};
    session_queue(session, REQUEST_MESSAGE, header, payload);
}

void session_delete_board(struct session *session)
{
    session_queue(session, REQUEST_DELETE, (struct header){.type = MESSAGE_PING, .tag = 1}, NULL);
}

void session_drop_waits(struct session *session)
{
    session->waits_dropped = true;
    if (session->slot)
        service_prompt(session->slot);
}

bool session_wants_input(const struct session *session)
{
    return session->request_bytes < INPUT_MAX && session->output_bytes < OUTPUT_MAX;
}

bool session_is_over(const struct session *session)
{
    return session->input_ended && !session->request_count && !session->job.request;
}
