/* What students have done in labs: drafts with their earlier versions, hand-ins, and the last check
 * and error. All of it is in memory, counted in the budget, and daemon/store keeps a copy. It is
 * for the event loop's thread alone, and is handed the time, in Unix seconds.
 *
 * A pointer from here is good until the records next change, which a failed commit also does. */
#pragma once

#include "memory.h"
#include "record.h"

enum {
    SOURCE_BYTES_MAX = 64 << 10,
    HAND_INS_MAX = 10,      /* of one student for one lab; beyond that, the oldest is dropped */
    VERSIONS_MAX = 30,      /* of a draft; beyond that they are thinned out */
    REPLACED_VERSIONS = 10, /* the latest that were replaced rather than edited, which are spared */
};

/* The data of a result and of its summary: JSON texts, which mean nothing to the records. */
struct graded {
    struct buffer result, summary;
};

/* Others only read it, except that daemon/store sets are_kept before any change. */
struct records {
    struct record **sorted; /* by board and then by lab */
    size_t count;
    bool are_kept;              /* by storage */
    TAILQ_HEAD(, record) queue; /* of those that have changed since they were last sent to it */
    struct memory *memory;
    struct memory_charge charge;
};

/* The memory must outlast the records. */
void records_init(struct records *records, struct memory *memory);
void records_finish(struct records *records);

/* NULL if that student has done nothing in that lab. */
struct record *records_find(const struct records *records, const char *board, const char *lab);

/* Each of these copies what it is given. It fails with "limit reached", and then changes
 * nothing. */

/* A text that is the same as the draft makes no new version. */
bool records_save_draft(struct records *records, const char *board, const char *lab,
                        struct reader text, uint64_t now, struct fault *fault);
/* Says that somebody who has not seen the draft may save over it, so that it is not thinned out. */
void records_protect_draft(struct records *records, const char *board, const char *lab);
bool records_hand_in(struct records *records, const char *board, const char *lab,
                     struct reader text, const struct graded *graded, uint64_t now,
                     struct fault *fault);
/* Replaces the result of a hand-in. It does nothing if there is none of that number. */
bool records_regrade(struct records *records, const char *board, const char *lab, uint32_t number,
                     const struct graded *graded, struct fault *fault);
bool records_note_check(struct records *records, const char *board, const char *lab,
                        const struct graded *graded, struct fault *fault);
/* An empty message clears the error. */
bool records_note_error(struct records *records, const char *board, const char *lab,
                        struct reader message, uint64_t now, struct fault *fault);

/* Waits until all changes so far to one record are stored. */
struct records_wait {
    /* Is called once, with NULL or with the "storage" fault of a commit that failed, whose changes
     * have then been undone. It must only take note. */
    void (*done)(struct records_wait *wait, const struct fault *fault);
    LIST_ENTRY(records_wait) entry; /* the records' own */
};

/* Returns false, and never calls done, if there is nothing to wait for. */
bool records_await(struct records *records, const char *board, const char *lab,
                   struct records_wait *wait);
/* For a wait whose done has not been called yet. */
void records_cancel_wait(struct records_wait *wait);

/* ---- For daemon/store: the records hand out saves, and are told how those went ---- */

/* What storage is to do for one record, all or nothing. Any thread may read it, its record's
 * names, and its entries' kinds, numbers, times and data, until it is handed back. */
struct record_save {
    struct record *record;     /* whose it is */
    size_t erase_count, count; /* the first are to be erased, and the others written */
    const struct entry *entries[];
};

/* At the start, tell the records of each entry that is stored, and then that this was all. They are
 * taken even beyond the budget. */
void records_add_stored(struct records *records, const char *board, const char *lab,
                        const struct entry *head, struct reader data);
void records_all_added(struct records *records);

/* The save that has waited longest, or NULL. Take a batch of them at one go, and hand them all back
 * before the next. */
struct record_save *records_take_save(struct records *records);
/* With NULL it is stored. With a fault, the record goes back to what is. It frees the save. */
void records_save_done(struct records *records, struct record_save *save,
                       const struct fault *fault);
/* Has every record stored whole again, after storage may have lost parts. */
void records_save_again(struct records *records);
