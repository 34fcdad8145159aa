/* One student's work on one lab, as a set of entries that never change. A change adds some entries
 * and drops others. Each entry notes which states of the record it belongs to, so a state costs no
 * copy, and going back to one cannot fail. */
#pragma once

#include <sys/queue.h>

#include "wire.h"

enum {
    RECENT_VERSIONS = 5, /* of a draft, which are never thinned out */
    LAST_CHECK = 0,      /* the number of its result. Drafts and hand-ins are numbered from 1 */
};

/* X(identifier, its name in the database) */
#define ENTRY_KINDS(X)                                                        \
    X(DRAFT, "draft")                                                         \
    X(REPLACED, "replaced") /* marks the draft of its number, and is empty */ \
    X(HAND_IN, "hand-in")                                                     \
    X(RESULT, "result") /* of the hand-in of its number, or of LAST_CHECK */  \
    X(SUMMARY, "summary")                                                     \
    X(ERROR, "error") /* the last compile error, with the number 0 */

enum entry_kind {
#define X(identifier, name) ENTRY_##identifier,
    ENTRY_KINDS(X)
#undef X
    ENTRY_KIND_COUNT
};

enum record_state {
    STATE_NOW = 1,
    STATE_BEFORE = 2, /* the change that is being made */
    STATE_SENT = 4,   /* to storage, which has not answered yet */
    STATE_STORED = 8,
};

struct entry {
    struct entry *next; /* the list is in the order of the numbers */
    unsigned states;
    enum entry_kind kind;
    uint32_t number;
    uint64_t time;
    size_t size;
    uint8_t data[];
};

struct record {
    char board[WIRE_NAME_MAX + 1], lab[WIRE_NAME_MAX + 1];
    struct entry *entries;

    /* The rest is for records.c. */
    size_t bytes; /* of memory, as last charged */
    bool is_queued, is_sent;
    bool needs_whole_save; /* because storage may have lost some of STATE_STORED */
    TAILQ_ENTRY(record) queue_entry;
    LIST_HEAD(wait_list, records_wait) queued_waits, sent_waits;
};

/* These look at STATE_NOW, and give NULL if there is no such entry. The record may be NULL. The
 * last draft is the present one, and the last hand-in is the one that counts. */
struct entry *record_entry(const struct record *record, enum entry_kind kind, uint32_t number);
struct entry *record_first(const struct record *record, enum entry_kind kind);
struct entry *record_last(const struct record *record, enum entry_kind kind);
/* The next of the same kind. */
struct entry *entry_next(const struct entry *entry);
size_t record_count(const struct record *record, enum entry_kind kind);

static inline struct reader entry_data(const struct entry *entry)
{
    return reader_of(entry->data, entry->size);
}

/* These change STATE_NOW. A new entry takes the place of one of the same kind and number. */
struct entry *record_put(struct record *record, enum entry_kind kind, uint32_t number,
                         uint64_t time, struct reader data);
void record_drop(struct record *record, enum entry_kind kind, uint32_t number);
/* Drops the earlier version of the draft that would be missed least. Returns false if all that are
 * left must stay. */
bool record_thin_drafts(struct record *record);

/* Makes one state the same as another, or with a `from` of 0 empty. */
void record_copy_state(struct record *record, unsigned from, enum record_state to);
/* Goes back to STATE_STORED, except that stored hand-ins keep a regrade's result. Otherwise a full
 * disk would quietly bring the old marks back. */
void record_revert(struct record *record);
size_t record_bytes_of(const struct record *record, enum record_state state);
/* Frees the entries that are in no state. */
void record_free_unused(struct record *record);
void record_destroy(struct record *record);
