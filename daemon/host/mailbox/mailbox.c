#include "mailbox.h"

#include <stdlib.h>

#include "costs.h"

enum {
    /* What a queued message costs beyond its bytes, so that empty ones fill a queue too. */
    MESSAGE_OVERHEAD = 64,
    /* The cap on each queue while memory is short. */
    SHORT_QUEUE = 4 << 10,
};

struct outgoing {
    struct blob *blob;
    uint64_t changes; /* of the board's, that must be stored first */
    struct progress progress;
};

static struct outgoing *output_at(const struct mailbox *mailbox, size_t index)
{
    return (struct outgoing *)(void *)mailbox->outputs.data + index;
}

/* NULL if no output is held back. */
static struct outgoing *first_held(const struct mailbox *mailbox)
{
    bool is_any = mailbox->released < mailbox->outputs.size / sizeof(struct outgoing);
    return is_any ? output_at(mailbox, mailbox->released) : NULL;
}

/* ---- Memory ---- */

static size_t bytes_held(const struct mailbox *mailbox)
{
    size_t bytes = mailbox->command_bytes + mailbox->output_bytes;
    for (size_t i = 0; i < MAILBOX_EXTRAS; i++)
        bytes += mailbox->extras[i];
    return bytes;
}

static void measure(struct mailbox *mailbox)
{
    memory_set(&mailbox->shared->memory, &mailbox->charge, sizeof *mailbox + bytes_held(mailbox));
}

void mailbox_set_extra(struct mailbox *mailbox, enum mailbox_extra extra, size_t bytes)
{
    mailbox->extras[extra] = bytes;
    measure(mailbox);
}

bool mailbox_make_room(struct mailbox *mailbox, enum memory_purpose purpose, size_t bytes,
                       struct fault *fault)
{
    return bytes_held(mailbox) + bytes <= 2 * (size_t)SHORT_QUEUE ||
           memory_make_room(&mailbox->shared->memory,
                            (struct memory_need){mailbox->charge.account, purpose, bytes}, fault);
}

static bool is_short_of_memory(const struct mailbox *mailbox)
{
    struct memory_need full_queue = {mailbox->charge.account, MEMORY_TO_WRITE, OUTPUT_MAX};
    return !memory_fits(&mailbox->shared->memory, full_queue);
}

static bool has_fallen_below_a_cap(size_t before, size_t after, size_t cap)
{
    return (before >= cap && after < cap) || (before >= SHORT_QUEUE && after < SHORT_QUEUE);
}

/* ---- Standing ---- */

bool mailbox_is_gone(const struct mailbox *mailbox)
{
    return mailbox->standing == STANDING_GONE || mailbox->standing == STANDING_GONE_AND_OVERDUE;
}

bool mailbox_is_overdue(const struct mailbox *mailbox)
{
    return mailbox->standing != STANDING_PRESENT && mailbox->standing != STANDING_GONE;
}

void mailbox_note_gone(struct mailbox *mailbox)
{
    if (mailbox->standing != STANDING_TERMINATED)
        mailbox->standing = mailbox_is_overdue(mailbox) ? STANDING_GONE_AND_OVERDUE : STANDING_GONE;
}

void mailbox_note_overdue(struct mailbox *mailbox)
{
    if (mailbox->standing != STANDING_TERMINATED)
        mailbox->standing = mailbox_is_gone(mailbox) ? STANDING_GONE_AND_OVERDUE : STANDING_OVERDUE;
}

void mailbox_terminate(struct mailbox *mailbox, const struct fault *fault)
{
    mailbox->standing = STANDING_TERMINATED;
    mailbox->termination = *fault;
    mailbox->notify(mailbox->context);
}

void mailbox_charge_work(struct mailbox *mailbox, long work)
{
    mailbox->work_since_gone += mailbox_is_gone(mailbox) ? work : 0;
    if (mailbox->work_since_gone >= GONE_CLIENT_BUDGET &&
        mailbox->standing == STANDING_GONE_AND_OVERDUE)
        mailbox_shut(mailbox);
}

/* ---- Commands ---- */

struct command *command_create(struct header header)
{
    struct command *command = must_realloc(NULL, sizeof *command + header.length);
    command->header = header;
    return command;
}

struct reader command_payload(const struct command *command)
{
    return reader_of(command->payload, command->header.length);
}

void mailbox_put(struct mailbox *mailbox, struct command *command)
{
    STAILQ_INSERT_TAIL(&mailbox->commands, command, entry);
    mailbox->commands_put++;
    mailbox->command_bytes += MESSAGE_OVERHEAD + command->header.length;
    measure(mailbox);
}

static HOT struct command *dequeue(struct mailbox *mailbox)
{
    struct command *command = STAILQ_FIRST(&mailbox->commands);
    size_t before = mailbox->command_bytes;
    STAILQ_REMOVE_HEAD(&mailbox->commands, entry);
    mailbox->commands_taken++;
    mailbox->command_bytes -= MESSAGE_OVERHEAD + command->header.length;
    measure(mailbox);
    if (has_fallen_below_a_cap(before, mailbox->command_bytes, INPUT_MAX))
        mailbox->notify(mailbox->context);
    return command;
}

bool mailbox_is_crowded(const struct mailbox *mailbox)
{
    return mailbox->command_bytes >= SHORT_QUEUE && is_short_of_memory(mailbox);
}

bool mailbox_wants_input(const struct mailbox *mailbox)
{
    return mailbox->command_bytes < INPUT_MAX && mailbox->output_bytes < OUTPUT_MAX;
}

static bool can_begin(const struct mailbox *mailbox)
{
    return !STAILQ_EMPTY(&mailbox->commands) &&
           (mailbox->output_bytes < SHORT_QUEUE ||
            (mailbox->output_bytes < OUTPUT_MAX && !is_short_of_memory(mailbox)));
}

bool mailbox_has_commands(const struct mailbox *mailbox)
{
    return mailbox->answer.is_owed || !STAILQ_EMPTY(&mailbox->commands);
}

bool mailbox_has_work(const struct mailbox *mailbox)
{
    return mailbox->answer.is_owed || can_begin(mailbox);
}

static struct command *begin_next(struct mailbox *mailbox, uint64_t changes)
{
    struct command *command = dequeue(mailbox);
    mailbox->answer.is_owed = true;
    mailbox->answer.request = command->header;
    mailbox->answer.changes_before = changes;
    mailbox->answer.progress = (struct progress){0};
    return command;
}

struct command *mailbox_take(struct mailbox *mailbox, uint64_t changes)
{
    if (!can_begin(mailbox))
        return NULL;
    mailbox->shared->counts.requests++;
    return begin_next(mailbox, changes);
}

void mailbox_shut(struct mailbox *mailbox)
{
    while (!STAILQ_EMPTY(&mailbox->commands))
        free(dequeue(mailbox));
    mailbox->is_closed = true;
    mailbox->notify(mailbox->context);
}

bool mailbox_is_over(const struct mailbox *mailbox)
{
    return mailbox->is_closed && !mailbox_has_commands(mailbox) && !first_held(mailbox);
}

/* ---- Output ---- */

/* Lets out the first that is held. */
static void let_out(struct mailbox *mailbox)
{
    mailbox->released++;
    mailbox->notify(mailbox->context);
}

static void release_stored(struct mailbox *mailbox)
{
    while (first_held(mailbox) && first_held(mailbox)->changes <= mailbox->changes_stored)
        let_out(mailbox);
}

static HOT void send_when_stored(struct mailbox *mailbox, struct outgoing output)
{
    mailbox->output_bytes += MESSAGE_OVERHEAD + blob_size(output.blob);
    measure(mailbox);
    buffer_put(&mailbox->outputs, &output, sizeof output);
    release_stored(mailbox);
}

void mailbox_push(struct mailbox *mailbox, struct blob *blob)
{
    send_when_stored(mailbox, (struct outgoing){.blob = blob});
}

static struct blob *begin_message(uint8_t type, uint16_t tag)
{
    struct blob *blob = blob_create();
    message_begin(&blob->buffer, type, tag);
    return blob;
}

HOT struct blob *mailbox_begin_reply(const struct mailbox *mailbox)
{
    return begin_message(mailbox->answer.request.type + MESSAGE_REPLY, mailbox->answer.request.tag);
}

void mailbox_reply(struct mailbox *mailbox, struct blob *reply, uint64_t changes)
{
    message_end(&reply->buffer, BLOB_HEADROOM);
    bool saw_changes = changes != mailbox->answer.changes_before;
    mailbox->answer.is_owed = false;
    mailbox->extras[MAILBOX_JOB] = 0;
    send_when_stored(mailbox,
                     (struct outgoing){reply, saw_changes ? changes : 0, mailbox->answer.progress});
}

static struct blob *make_error(struct mailbox *mailbox, uint16_t tag, const struct fault *fault,
                               const struct outcome *outcome)
{
    mailbox->shared->counts.errors[fault->code]++;
    struct blob *error = begin_message(MESSAGE_ERROR, tag);
    fault_encode(&error->buffer, fault);
    if (outcome)
        outcome_encode(&error->buffer, outcome);
    message_end(&error->buffer, BLOB_HEADROOM);
    return error;
}

void mailbox_push_error(struct mailbox *mailbox, uint16_t tag, const struct fault *fault)
{
    mailbox_push(mailbox, make_error(mailbox, tag, fault, NULL));
}

/* "interrupted" always comes with an outcome, and for a terminated client it gives way to the
 * cause of that. */
void mailbox_refuse(struct mailbox *mailbox, const struct fault *fault,
                    const struct outcome *outcome, uint64_t changes)
{
    static const struct outcome nothing;
    struct fault last_word;
    if (mailbox->standing == STANDING_TERMINATED && fault->code == FAULT_INTERRUPTED) {
        last_word = mailbox->termination;
        last_word.where = fault->where;
        fault = &last_word;
        outcome = fault->code == FAULT_INTERRUPTED ? outcome : NULL;
    }
    if (fault->code == FAULT_INTERRUPTED && !outcome)
        outcome = &nothing;
    if (mailbox->answer.request.type == MESSAGE_HELLO && mailbox->standing != STANDING_TERMINATED)
        mailbox_shut(mailbox);
    mailbox_reply(mailbox, make_error(mailbox, mailbox->answer.request.tag, fault, outcome),
                  changes);
}

static void turn_into_error(struct mailbox *mailbox, struct outgoing *held, struct fault fault)
{
    struct blob *reply = held->blob;
    struct reader bytes = reader_of(blob_data(reply), blob_size(reply));
    struct header header = header_decode(&bytes);
    if (header.tag == 0)
        return;
    if (header.type == MESSAGE_HELLO + MESSAGE_REPLY)
        mailbox_shut(mailbox);
    fault.where = held->progress.stored;
    held->blob = make_error(mailbox, header.tag, &fault, NULL);
    mailbox->output_bytes += blob_size(held->blob) - blob_size(reply);
    blob_release(reply);
}

void mailbox_note_stored(struct mailbox *mailbox, uint64_t changes)
{
    mailbox->changes_stored = changes;
    release_stored(mailbox);
    /* Of what is still held, only the first can have begun before this commit did. */
    struct outgoing *held = first_held(mailbox);
    if (held)
        held->progress.stored = held->progress.sent;
    mailbox->answer.progress.stored = mailbox->answer.progress.sent;
}

void mailbox_fail_all(struct mailbox *mailbox, const struct fault *fault)
{
    for (struct outgoing *held; (held = first_held(mailbox)); let_out(mailbox))
        turn_into_error(mailbox, held, *fault);
    while (mailbox_has_commands(mailbox)) {
        if (!mailbox->answer.is_owed)
            free(begin_next(mailbox, 0));
        struct fault own = *fault;
        own.where = mailbox->answer.progress.stored;
        mailbox_refuse(mailbox, &own, NULL, mailbox->answer.changes_before);
    }
}

bool mailbox_has_output(const struct mailbox *mailbox)
{
    return mailbox->taken < mailbox->released;
}

struct blob *mailbox_take_output(struct mailbox *mailbox)
{
    if (!mailbox_has_output(mailbox))
        return NULL;
    struct blob *blob = output_at(mailbox, mailbox->taken++)->blob;
    size_t spent = mailbox->taken * sizeof(struct outgoing);
    if (spent > mailbox->outputs.size / 2) {
        buffer_drop(&mailbox->outputs, spent);
        mailbox->released -= mailbox->taken;
        mailbox->taken = 0;
    }
    return blob;
}

bool mailbox_note_sent(struct mailbox *mailbox, struct blob *blob)
{
    size_t before = mailbox->output_bytes;
    mailbox->output_bytes -= MESSAGE_OVERHEAD + blob_size(blob);
    measure(mailbox);
    blob_release(blob);
    return has_fallen_below_a_cap(before, mailbox->output_bytes, OUTPUT_MAX) &&
           (before >= OUTPUT_MAX || !STAILQ_EMPTY(&mailbox->commands));
}

/* ---- Beginning and end ---- */

struct mailbox *mailbox_create(struct host_shared *shared, void (*notify)(void *), void *context)
{
    struct mailbox *mailbox = must_alloc(sizeof *mailbox);
    mailbox->shared = shared;
    mailbox->notify = notify;
    mailbox->context = context;
    STAILQ_INIT(&mailbox->commands);
    measure(mailbox);
    return mailbox;
}

void mailbox_destroy(struct mailbox *mailbox)
{
    mailbox_shut(mailbox);
    for (size_t i = mailbox->taken; i < mailbox->outputs.size / sizeof(struct outgoing); i++)
        blob_release(output_at(mailbox, i)->blob);
    buffer_finish(&mailbox->outputs);
    memory_release(&mailbox->shared->memory, &mailbox->charge);
    free(mailbox);
}
