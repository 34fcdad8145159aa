/* All that passes between one client's session and its host: commands one way, and replies and
 * pictures the other. Each command gets one reply or ERROR, in order. A reply that has seen a
 * change is held back until that change is stored. No worker thread ever sees a mailbox. */
#pragma once

#include "blob.h"
#include "shared.h"

enum {
    INPUT_MAX = 8 << 20,  /* bytes of commands that wait their turn */
    OUTPUT_MAX = 4 << 20, /* bytes of output that is not yet sent */
};

/* A command's type is a request's message type, or one of these, which no client can send. */
enum {
    COMMAND_DELETE = 0x70, /* deletes the board */
    COMMAND_CHECK_SCRIPT,  /* compiles the payload, and does no more */
    COMMAND_REFUSAL,       /* the payload is a struct fault, to be sent in its turn */
};

struct command {
    STAILQ_ENTRY(command) entry;
    struct header header;
    uint8_t payload[];
};

/* How much is still done for a client. It only ever moves right or down:
 *
 *     PRESENT ---- its output reaches nobody ----> GONE
 *        | the grace after its input is over         |
 *     OVERDUE -----------------------------------> GONE_AND_OVERDUE
 *        | from any: its token ends, or the daemon does, or its input and then its board
 *     TERMINATED
 */
enum standing {
    STANDING_PRESENT,
    STANDING_GONE,             /* its LOADs and GETs are skipped */
    STANDING_OVERDUE,          /* its RUNs are interrupted */
    STANDING_GONE_AND_OVERDUE, /* both, and its commands are dropped after GONE_CLIENT_BUDGET */
    STANDING_TERMINATED,       /* every command ends in the same fault */
};

/* Storage may take a list in parts, cut at a RUN that waits. These name that RUN, as a fault's
 * where: for the parts that are stored, and with the one that is on its way. */
struct progress {
    uint32_t stored, sent;
};

/* What a mailbox is charged for besides its queues. */
enum mailbox_extra {
    MAILBOX_INCOMING,  /* a message that is arriving */
    MAILBOX_TRANSPORT, /* such as an HTTP body */
    MAILBOX_JOB,
    MAILBOX_BREAKPOINTS,
    MAILBOX_EXTRAS,
};

struct mailbox {
    struct host_shared *shared;
    /* The session's. notify says that there is output, or that a queue has room again or is over.
     */
    void (*notify)(void *context);
    bool (*has_left)(void *context); /* or NULL */
    void *context;
    struct token token;
    bool is_guest; /* the token is for another board, and this one is open to the class */
    const struct allowance *allowance; /* the token's, or NULL without a key */

    enum standing standing;
    struct fault termination;
    long work_since_gone;

    bool is_closed; /* no more commands will come */
    STAILQ_HEAD(, command) commands;
    uint64_t commands_put, commands_taken;
    size_t command_bytes;
    struct {
        bool is_owed;
        struct header request;
        uint64_t changes_before; /* the board's, as the command began */
        struct progress progress;
    } answer; /* to the command that was last taken */

    /* An array of struct outgoing. Those before `taken` have gone to the transport. Those from
     * `released` on are held: they wait for a commit, or stand behind one that does. */
    struct buffer outputs;
    size_t taken, released;
    size_t output_bytes;
    uint64_t changes_stored;

    struct memory_charge charge;
    size_t extras[MAILBOX_EXTRAS];
};

struct mailbox *mailbox_create(struct host_shared *shared, void (*notify)(void *), void *context);
void mailbox_destroy(struct mailbox *mailbox);

/* ---- Standing ---- */

void mailbox_note_gone(struct mailbox *mailbox);
void mailbox_note_overdue(struct mailbox *mailbox);
void mailbox_terminate(struct mailbox *mailbox, const struct fault *fault);
bool mailbox_is_gone(const struct mailbox *mailbox);
bool mailbox_is_overdue(const struct mailbox *mailbox);
/* Counts work, in a turn's units, against what a gone client gets. */
void mailbox_charge_work(struct mailbox *mailbox, long work);

/* ---- Memory ---- */

void mailbox_set_extra(struct mailbox *mailbox, enum mailbox_extra extra, size_t bytes);
/* Fails unless so many more bytes fit in the budget and the token's share. A few always do: enough
 * to be told that memory is short, or to delete a board. */
bool mailbox_make_room(struct mailbox *mailbox, enum memory_purpose purpose, size_t bytes,
                       struct fault *fault);

/* ---- Commands ---- */

/* Its payload is left for the caller to fill. free() frees it. */
struct command *command_create(struct header header);
struct reader command_payload(const struct command *command);

/* Takes the command. */
void mailbox_put(struct mailbox *mailbox, struct command *command);
/* Whether memory is so short that the next command must wait for those that are queued. */
bool mailbox_is_crowded(const struct mailbox *mailbox);
bool mailbox_wants_input(const struct mailbox *mailbox);
/* Whether a command is queued or under way; and whether the host could get on with one now. */
bool mailbox_has_commands(const struct mailbox *mailbox);
bool mailbox_has_work(const struct mailbox *mailbox);
/* The next command, which the caller owns and must answer; NULL if there is none or the output is
 * at its cap. changes is the board's count of them. */
struct command *mailbox_take(struct mailbox *mailbox, uint64_t changes);
/* Drops the queued commands unanswered, and closes the mailbox. */
void mailbox_shut(struct mailbox *mailbox);
/* No more output will be queued. */
bool mailbox_is_over(const struct mailbox *mailbox);

/* ---- Output. Each of these takes the reference to the blob that it is given. ---- */

/* A reply's payload is appended to the blob's buffer between these two calls. */
struct blob *mailbox_begin_reply(const struct mailbox *mailbox);
void mailbox_reply(struct mailbox *mailbox, struct blob *reply, uint64_t changes);
/* Answers with an ERROR. The outcome may be NULL. */
void mailbox_refuse(struct mailbox *mailbox, const struct fault *fault,
                    const struct outcome *outcome, uint64_t changes);
/* For what answers no command that was taken: a picture, or an ERROR before HELLO. */
void mailbox_push(struct mailbox *mailbox, struct blob *blob);
void mailbox_push_error(struct mailbox *mailbox, uint16_t tag, const struct fault *fault);

/* Lets out the replies that have seen no more than so many changes. */
void mailbox_note_stored(struct mailbox *mailbox, uint64_t changes);
/* Refuses the replies that are still held, the command under way and all that are queued. */
void mailbox_fail_all(struct mailbox *mailbox, const struct fault *fault);

bool mailbox_has_output(const struct mailbox *mailbox);
/* The next message, or NULL. It counts until it is handed back to mailbox_note_sent(), which says
 * whether that has made room for more work. */
struct blob *mailbox_take_output(struct mailbox *mailbox);
bool mailbox_note_sent(struct mailbox *mailbox, struct blob *blob);
