#include "records.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Nobody can delete a record, so they must leave the boards their part of the budget. Hand-ins may
 * go further than the rest, since a student can do without anything else. */
enum eighths_of_budget {
    ROOM_FOR_WORK = 3,
    ROOM_FOR_HAND_INS = 4,
};

void records_init(struct records *records, struct memory *memory)
{
    *records = (struct records){.memory = memory};
    TAILQ_INIT(&records->queue);
}

void records_finish(struct records *records)
{
    for (size_t i = 0; i < records->count; i++)
        record_destroy(records->sorted[i]);
    memory_release(records->memory, &records->charge);
    free((void *)records->sorted);
}

/* ---- Finding ---- */

/* Also gives the index that the record has, or would have. */
static struct record *search(const struct records *records, const char *board, const char *lab,
                             size_t *index)
{
    size_t low = 0, high = records->count;
    while (low < high) {
        *index = low + (high - low) / 2;
        struct record *record = records->sorted[*index];
        int order = strcmp(board, record->board);
        if (!order)
            order = strcmp(lab, record->lab);
        if (!order)
            return record;
        if (order < 0)
            high = *index;
        else
            low = *index + 1;
    }
    *index = low;
    return NULL;
}

struct record *records_find(const struct records *records, const char *board, const char *lab)
{
    size_t index;
    return search(records, board, lab, &index);
}

static struct record *find_or_add(struct records *records, const char *board, const char *lab)
{
    size_t index;
    struct record *record = search(records, board, lab, &index);
    if (record)
        return record;
    record = must_alloc(sizeof *record);
    snprintf(record->board, sizeof record->board, "%s", board);
    snprintf(record->lab, sizeof record->lab, "%s", lab);
    records->sorted = (struct record **)must_realloc(
        (void *)records->sorted, (records->count + 1) * sizeof(struct record *));
    for (size_t i = records->count++; i > index; i--)
        records->sorted[i] = records->sorted[i - 1];
    return records->sorted[index] = record;
}

/* It destroys a record that has nothing left, and for which storage has nothing to do. */
static void settle(struct records *records, struct record *record)
{
    size_t others = records->charge.bytes - record->bytes, index;
    record_free_unused(record);
    record->bytes = record_bytes_of(record, STATE_NOW | STATE_SENT | STATE_STORED);
    memory_set(records->memory, &records->charge, others + record->bytes);
    if (record->entries || record->is_queued || record->is_sent)
        return;
    search(records, record->board, record->lab, &index);
    for (records->count--; index < records->count; index++)
        records->sorted[index] = records->sorted[index + 1];
    record_destroy(record);
}

/* ---- Changing ---- */

static void enqueue(struct records *records, struct record *record)
{
    if (!records->are_kept || record->is_queued)
        return;
    record->is_queued = true;
    TAILQ_INSERT_TAIL(&records->queue, record, queue_entry);
}

static struct record *begin_change(struct records *records, const char *board, const char *lab)
{
    struct record *record = find_or_add(records, board, lab);
    record_copy_state(record, STATE_NOW, STATE_BEFORE);
    return record;
}

static bool check_room(struct records *records, const struct record *record,
                       enum eighths_of_budget room, struct fault *fault)
{
    size_t before = record_bytes_of(record, STATE_BEFORE), now = record_bytes_of(record, STATE_NOW);
    if (now <= before)
        return true;
    size_t budget = records->memory->budget;
    if (records->charge.bytes + now - before > budget / 8 * room)
        return fail(fault, FAULT_LIMIT,
                    "the class's drafts and hand-ins fill their part of the %zu MiB that --memory "
                    "allows: keep a copy of your text, and ask the staff to raise that",
                    budget >> 20);
    return memory_make_room(
        records->memory, (struct memory_need){NULL, MEMORY_TO_WRITE_A_LITTLE, now - before}, fault);
}

/* Where memory is short, the record's own earlier versions make way. */
static bool end_change(struct records *records, struct record *record, enum eighths_of_budget room,
                       struct fault *fault)
{
    struct fault cause;
    bool good;
    while (!(good = check_room(records, record, room, &cause)) && record_thin_drafts(record)) {
    }
    if (good) {
        enqueue(records, record);
    } else {
        *fault = cause;
        record_copy_state(record, STATE_BEFORE, STATE_NOW);
    }
    record_copy_state(record, 0, STATE_BEFORE);
    settle(records, record);
    return good;
}

static void protect(struct record *record, const struct entry *draft)
{
    if (record_entry(record, ENTRY_REPLACED, draft->number))
        return;
    record_put(record, ENTRY_REPLACED, draft->number, draft->time, reader_of(NULL, 0));
    while (record_count(record, ENTRY_REPLACED) > REPLACED_VERSIONS)
        record_drop(record, ENTRY_REPLACED, record_first(record, ENTRY_REPLACED)->number);
}

static uint32_t next_number(const struct record *record, enum entry_kind kind)
{
    const struct entry *last = record_last(record, kind);
    return last ? last->number + 1 : 1;
}

bool records_save_draft(struct records *records, const char *board, const char *lab,
                        struct reader text, uint64_t now, struct fault *fault)
{
    const struct entry *draft = record_last(records_find(records, board, lab), ENTRY_DRAFT);
    if (draft && draft->size == text.left &&
        (!text.left || !memcmp(draft->data, text.at, text.left)))
        return true;
    struct record *record = begin_change(records, board, lab);
    if (draft && text.left < draft->size / 2) /* most of it was deleted, perhaps by mistake */
        protect(record, draft);
    record_put(record, ENTRY_DRAFT, next_number(record, ENTRY_DRAFT), now, text);
    while (record_count(record, ENTRY_DRAFT) > VERSIONS_MAX && record_thin_drafts(record)) {
    }
    return end_change(records, record, ROOM_FOR_WORK, fault);
}

/* The mark is small and there are few, so it is made whatever the budget says. */
void records_protect_draft(struct records *records, const char *board, const char *lab)
{
    struct record *record = records_find(records, board, lab);
    const struct entry *draft = record_last(record, ENTRY_DRAFT);
    if (!draft || record_entry(record, ENTRY_REPLACED, draft->number))
        return;
    protect(record, draft);
    enqueue(records, record);
    settle(records, record);
}

static void put_graded(struct record *record, uint32_t number, const struct graded *graded)
{
    record_put(record, ENTRY_RESULT, number, 0, buffer_reader(&graded->result));
    record_put(record, ENTRY_SUMMARY, number, 0, buffer_reader(&graded->summary));
}

bool records_hand_in(struct records *records, const char *board, const char *lab,
                     struct reader text, const struct graded *graded, uint64_t now,
                     struct fault *fault)
{
    struct record *record = begin_change(records, board, lab);
    /* A result may have outlasted its text in a damaged file, and its number is on a receipt. */
    uint32_t number = MAX(next_number(record, ENTRY_HAND_IN), next_number(record, ENTRY_RESULT));
    record_put(record, ENTRY_HAND_IN, number, now, text);
    put_graded(record, number, graded);
    while (record_count(record, ENTRY_HAND_IN) > HAND_INS_MAX) {
        uint32_t oldest = record_first(record, ENTRY_HAND_IN)->number;
        record_drop(record, ENTRY_HAND_IN, oldest);
        record_drop(record, ENTRY_RESULT, oldest);
        record_drop(record, ENTRY_SUMMARY, oldest);
    }
    return end_change(records, record, ROOM_FOR_HAND_INS, fault);
}

bool records_regrade(struct records *records, const char *board, const char *lab, uint32_t number,
                     const struct graded *graded, struct fault *fault)
{
    struct record *record = records_find(records, board, lab);
    if (!record_entry(record, ENTRY_HAND_IN, number))
        return true;
    put_graded(begin_change(records, board, lab), number, graded);
    return end_change(records, record, ROOM_FOR_HAND_INS, fault);
}

bool records_note_check(struct records *records, const char *board, const char *lab,
                        const struct graded *graded, struct fault *fault)
{
    struct record *record = begin_change(records, board, lab);
    put_graded(record, LAST_CHECK, graded);
    return end_change(records, record, ROOM_FOR_WORK, fault);
}

bool records_note_error(struct records *records, const char *board, const char *lab,
                        struct reader message, uint64_t now, struct fault *fault)
{
    struct record *record = records_find(records, board, lab);
    if (!message.left && !record_entry(record, ENTRY_ERROR, 0))
        return true;
    record = begin_change(records, board, lab);
    if (message.left)
        record_put(record, ENTRY_ERROR, 0, now, message);
    else
        record_drop(record, ENTRY_ERROR, 0);
    return end_change(records, record, ROOM_FOR_WORK, fault);
}

/* ---- Waiting for storage ---- */

bool records_await(struct records *records, const char *board, const char *lab,
                   struct records_wait *wait)
{
    struct record *record = records_find(records, board, lab);
    if (record && record->needs_whole_save && !record->is_sent)
        enqueue(records, record);
    if (!record || (!record->is_queued && !record->is_sent))
        return false;
    struct wait_list *waits = record->is_queued ? &record->queued_waits : &record->sent_waits;
    LIST_INSERT_HEAD(waits, wait, entry);
    return true;
}

void records_cancel_wait(struct records_wait *wait)
{
    LIST_REMOVE(wait, entry);
}

static void end_waits(struct wait_list *waits, const struct fault *fault)
{
    for (struct records_wait *wait; (wait = LIST_FIRST(waits));) {
        LIST_REMOVE(wait, entry);
        wait->done(wait, fault);
    }
}

/* ---- Storage ---- */

void records_add_stored(struct records *records, const char *board, const char *lab,
                        const struct entry *head, struct reader data)
{
    record_put(find_or_add(records, board, lab), head->kind, head->number, head->time, data)
        ->states |= STATE_STORED;
}

void records_all_added(struct records *records)
{
    for (size_t i = 0; i < records->count; i++)
        settle(records, records->sorted[i]);
}

static void dequeue(struct records *records, struct record *record)
{
    if (record->is_queued)
        TAILQ_REMOVE(&records->queue, record, queue_entry);
    record->is_queued = false;
}

struct record_save *records_take_save(struct records *records)
{
    struct record *record = TAILQ_FIRST(&records->queue);
    if (!record)
        return NULL;
    dequeue(records, record);
    record->is_sent = true;
    record_copy_state(record, STATE_NOW, STATE_SENT);
    for (struct records_wait *wait; (wait = LIST_FIRST(&record->queued_waits));) {
        LIST_REMOVE(wait, entry);
        LIST_INSERT_HEAD(&record->sent_waits, wait, entry);
    }

    size_t most = 0;
    for (const struct entry *entry = record->entries; entry; entry = entry->next)
        most++;
    struct record_save *save = must_alloc(sizeof *save + most * sizeof(struct entry *));
    *save = (struct record_save){.record = record};
    for (const struct entry *entry = record->entries; entry; entry = entry->next)
        if (entry->states == STATE_STORED)
            save->entries[save->count++] = entry;
    save->erase_count = save->count;
    for (const struct entry *entry = record->entries; entry; entry = entry->next)
        if (entry->states & STATE_SENT &&
            (record->needs_whole_save || !(entry->states & STATE_STORED)))
            save->entries[save->count++] = entry;
    return save;
}

/* Changes that came after a failed save were built on it, so they fail with it. */
void records_save_done(struct records *records, struct record_save *save, const struct fault *fault)
{
    struct record *record = save->record;
    free(save);
    record->is_sent = false;
    if (fault) {
        record_revert(record);
        dequeue(records, record);
        end_waits(&record->queued_waits, fault);
    } else {
        record_copy_state(record, STATE_SENT, STATE_STORED);
        record->needs_whole_save = false;
    }
    record_copy_state(record, 0, STATE_SENT);
    end_waits(&record->sent_waits, fault);
    settle(records, record);
}

void records_save_again(struct records *records)
{
    for (size_t i = 0; i < records->count; i++) {
        records->sorted[i]->needs_whole_save = true;
        enqueue(records, records->sorted[i]);
    }
}
