#include "admission.h"

#include <string.h>

#include "session_state.h"

void service_set_token_verifier(struct service *service, struct token_verifier *verifier)
{
    service->verifier = verifier;
}

bool service_identify(struct service *service, const char *text, size_t size, struct token *token,
                      struct fault *fault)
{
    *token = rights_without_key;
    return !service->verifier ||
           service->verifier->verify(service->verifier, text, size, token, fault);
}

static bool check_room(const struct service *service, const struct token *token, bool is_private,
                       struct fault *fault)
{
    const struct account *used = memory_find_account(&service->shared.memory, token->holder);
    const struct allowance *allowed = rights_allowance(token->role);
    if (used && used->connections >= allowed->connections)
        return fail(fault, FAULT_LIMIT,
                    "a %s token may have at most %u connections at once: close one first",
                    role_name(token->role), allowed->connections);
    if (used && is_private && used->private_boards >= allowed->private_boards)
        return fail(fault, FAULT_LIMIT,
                    "a %s token may have at most %u private boards at once: close one first",
                    role_name(token->role), allowed->private_boards);
    return true;
}

bool service_check_room(const struct service *service, const struct token *token,
                        struct fault *fault)
{
    return check_room(service, token, false, fault);
}

/* ---- Guests ---- */

bool service_admits_guest(const struct service *service, const struct token *token,
                          const char *board)
{
    return token->role == ROLE_DRIVE && strcmp(token->board, board) != 0 &&
           json_object_get(service->open_boards, board);
}

void service_open_to_guests(struct service *service, const char *board)
{
    json_object_set_new(service->open_boards, board, json_true());
}

void service_close_to_guests(struct service *service, const char *board)
{
    if (json_object_del(service->open_boards, board) != 0)
        return;
    struct fault fault;
    fail(&fault, FAULT_DENIED, "the board \"%s\" is no longer open to the class", board);
    for (struct session *s = LIST_FIRST(&service->admitted); s; s = LIST_NEXT(s, in_admitted))
        if (s->mailbox->is_guest && s->state == SESSION_JOINED &&
            !strcmp(s->listing->name, board) && !session_termination(s))
            session_terminate(s, &fault);
}

/* ---- Sessions ---- */

void session_admit(struct session *session, const struct token *token)
{
    struct mailbox *mailbox = session->mailbox;
    session_stop_counting(session);
    mailbox->token = token->holder ? *token : rights_without_key;
    mailbox->is_guest = service_admits_guest(session->service, token, session->url_board);
    mailbox->allowance = token->holder ? rights_allowance(token->role) : NULL;
    memory_assign(&session->service->shared.memory, &mailbox->charge, token);
    session->counted_in = mailbox->charge.account;
    if (session->counted_in) {
        session->counted_in->connections++;
        LIST_INSERT_HEAD(&session->service->admitted, session, in_admitted);
    }
}

bool admission_greet(struct session *session, const struct hello *hello, const char *board,
                     struct fault *fault)
{
    struct token token = session->mailbox->token;
    bool has_one = session->counted_in && !hello->token_size, is_private = !board[0];
    session_stop_counting(session); /* so that it is not counted against itself */
    if (!has_one &&
        !service_identify(session->service, hello->token, hello->token_size, &token, fault))
        return false;
    const char *what = is_private ? "HELLO for a private board" : "HELLO with a clock";
    enum role least = is_private || hello->has_clock ? ROLE_DRIVE : ROLE_WATCH;
    bool is_guest = least == ROLE_WATCH && service_admits_guest(session->service, &token, board);
    if (!(is_guest || rights_check(&token, least, what, board, fault)) ||
        !check_room(session->service, &token, is_private, fault))
        return false;
    session_admit(session, &token);
    session->mailbox->is_guest = is_guest;
    if (session->counted_in && is_private) {
        session->counts_private_board = true;
        session->counted_in->private_boards++;
    }
    return true;
}

/* The last word has tag 0, so that a client that is asking nothing hears why too. */
void session_terminate(struct session *session, const struct fault *fault)
{
    bool is_joined = session->state == SESSION_JOINED;
    mailbox_terminate(session->mailbox, fault);
    session->mailbox->is_closed = true;
    if (is_joined)
        client_review(session->client);
    /* "interrupted" comes with an outcome, which a client that has no board cannot be given. */
    if (session->kind == SESSION_MESSAGES && (is_joined || fault->code != FAULT_INTERRUPTED))
        session_queue_refusal(session, 0, fault);
}

const struct fault *session_termination(const struct session *session)
{
    const struct mailbox *mailbox = session->mailbox;
    return mailbox->standing == STANDING_TERMINATED ? &mailbox->termination : NULL;
}

void service_review_tokens(struct service *service)
{
    struct fault fault;
    for (struct session *s = LIST_FIRST(&service->admitted); s; s = LIST_NEXT(s, in_admitted))
        if (!session_termination(s) &&
            !service->verifier->recheck(service->verifier, &s->mailbox->token, &fault))
            session_terminate(s, &fault);
}
