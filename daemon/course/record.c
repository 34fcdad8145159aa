#include "record.h"

#include <stdlib.h>
#include <string.h>

enum {
    ENTRY_OVERHEAD = sizeof(struct entry) + 16, /* with the allocator's waste */
};

/* The first of that kind from this entry on, or NULL. */
static struct entry *seek(struct entry *entry, enum entry_kind kind)
{
    while (entry && !(entry->kind == kind && entry->states & STATE_NOW))
        entry = entry->next;
    return entry;
}

struct entry *record_first(const struct record *record, enum entry_kind kind)
{
    return record ? seek(record->entries, kind) : NULL;
}

struct entry *entry_next(const struct entry *entry)
{
    return seek(entry->next, entry->kind);
}

struct entry *record_entry(const struct record *record, enum entry_kind kind, uint32_t number)
{
    struct entry *entry = record_first(record, kind);
    while (entry && entry->number != number)
        entry = entry_next(entry);
    return entry;
}

struct entry *record_last(const struct record *record, enum entry_kind kind)
{
    struct entry *last = NULL;
    for (struct entry *entry = record_first(record, kind); entry; entry = entry_next(entry))
        last = entry;
    return last;
}

size_t record_count(const struct record *record, enum entry_kind kind)
{
    size_t count = 0;
    for (const struct entry *entry = record_first(record, kind); entry; entry = entry_next(entry))
        count++;
    return count;
}

void record_drop(struct record *record, enum entry_kind kind, uint32_t number)
{
    struct entry *entry = record_entry(record, kind, number);
    if (entry)
        entry->states &= ~(unsigned)STATE_NOW;
}

struct entry *record_put(struct record *record, enum entry_kind kind, uint32_t number,
                         uint64_t time, struct reader data)
{
    record_drop(record, kind, number);
    struct entry **place = &record->entries;
    while (*place && (*place)->number <= number)
        place = &(*place)->next;
    struct entry *entry = must_alloc(sizeof *entry + data.left);
    *entry = (struct entry){*place, STATE_NOW, kind, number, time, data.left};
    if (data.left)
        memcpy(entry->data, data.at, data.left);
    return *place = entry;
}

/* The numbers part versions that were saved in the same second. */
static double moment_of(const struct entry *draft)
{
    return (double)draft->time + draft->number;
}

/* A version is missed by the gap that it would leave, for its age. So those that stay lie further
 * apart the older they are, and the last of a sitting outlasts those before it. */
bool record_thin_drafts(struct record *record)
{
    const struct entry *latest = record_last(record, ENTRY_DRAFT);
    const struct entry *least = NULL;
    double least_loss = 0, previous = 0;
    struct entry *draft = record_first(record, ENTRY_DRAFT);
    for (size_t left = record_count(record, ENTRY_DRAFT); left > RECENT_VERSIONS; left--) {
        struct entry *next = entry_next(draft);
        double loss = (moment_of(next) - previous) / MAX(moment_of(latest) - moment_of(draft), 1);
        if (!record_entry(record, ENTRY_REPLACED, draft->number) && (!least || loss < least_loss)) {
            least = draft;
            least_loss = loss;
        }
        previous = moment_of(draft);
        draft = next;
    }
    if (least)
        record_drop(record, ENTRY_DRAFT, least->number);
    return least;
}

/* ---- States ---- */

void record_copy_state(struct record *record, unsigned from, enum record_state to)
{
    for (struct entry *entry = record->entries; entry; entry = entry->next)
        entry->states = entry->states & from ? entry->states | to : entry->states & ~(unsigned)to;
}

static void revert_entry(struct entry *entry)
{
    entry->states &= ~(unsigned)STATE_NOW;
    if (entry->states & STATE_STORED)
        entry->states |= STATE_NOW;
}

/* The hand-ins come last, because the others' fate depends on their state before. */
void record_revert(struct record *record)
{
    for (struct entry *entry = record->entries; entry; entry = entry->next) {
        const struct entry *hand_in = entry->kind == ENTRY_RESULT || entry->kind == ENTRY_SUMMARY
                                          ? record_entry(record, ENTRY_HAND_IN, entry->number)
                                          : NULL;
        if (entry->kind != ENTRY_HAND_IN && !(hand_in && hand_in->states & STATE_STORED))
            revert_entry(entry);
    }
    for (struct entry *entry = record->entries; entry; entry = entry->next)
        if (entry->kind == ENTRY_HAND_IN)
            revert_entry(entry);
}

size_t record_bytes_of(const struct record *record, enum record_state state)
{
    size_t bytes = 0;
    for (const struct entry *entry = record->entries; entry; entry = entry->next)
        if (entry->states & state)
            bytes += ENTRY_OVERHEAD + entry->size;
    return bytes ? bytes + sizeof *record : 0;
}

void record_free_unused(struct record *record)
{
    for (struct entry **place = &record->entries, *entry; (entry = *place);) {
        if (entry->states) {
            place = &entry->next;
        } else {
            *place = entry->next;
            free(entry);
        }
    }
}

void record_destroy(struct record *record)
{
    for (struct entry *entry = record->entries; entry; entry = entry->next)
        entry->states = 0;
    record_free_unused(record);
    free(record);
}
