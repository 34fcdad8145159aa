#include "mocks.h"

#include <string.h>

#include "fuzz.h"

static bool recheck(struct warden *warden, const struct token *token, struct fault *fault)
{
    return !((struct mock_warden *)warden)->withdrawn[token->role] ||
           fail(fault, FAULT_DENIED, "the token has been withdrawn");
}

static bool verify(struct warden *warden, const char *text, size_t size, struct token *token,
                   struct fault *fault)
{
    for (enum role role = ROLE_WATCH; size && role <= ROLE_STAFF; role++) {
        *token = (struct token){.board = "a", .role = role, .holder = role + 1};
        if (text[0] == role_name(role)[0])
            return recheck(warden, token, fault);
    }
    return fail(fault, FAULT_DENIED, "that is no token");
}

void mock_warden_init(struct mock_warden *mock)
{
    *mock = (struct mock_warden){.warden = {.verify = verify, .recheck = recheck}};
}

/* ---- The disk ---- */

static struct errand *find(struct mock_disk *disk, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(disk->boards); i++)
        if (strcmp(disk->boards[i].name, name) == 0)
            return &disk->boards[i];
    return NULL;
}

static void erase(struct errand *board)
{
    recorder_finish(&board->history);
    buffer_finish(&board->state);
    board->name[0] = '\0';
}

static void save(struct errand *board, const struct errand *errand)
{
    if (errand->kind == ERRAND_SAVE_WHOLE) {
        erase(board);
        memcpy(board->name, errand->name, sizeof board->name);
        recorder_copy(&board->history, &errand->history);
    } else {
        /* It may store the latest operations again, but only as they were, and all of them. */
        struct buffer *ops = &board->history.ops;
        const struct buffer *more = &errand->history.ops;
        REQUIRE(board->name[0] && errand->offset <= ops->size);
        size_t again = ops->size - errand->offset;
        REQUIRE(!again || (again <= more->size &&
                           memcmp(ops->data + errand->offset, more->data, again) == 0));
        ops->size = errand->offset;
        buffer_put(ops, more->data, more->size);
    }
    board->summary = errand->summary;
    if (errand->state.size) {
        board->state.size = 0;
        buffer_put(&board->state, errand->state.data, errand->state.size);
        board->offset = board->history.ops.size;
    }
}

static void load(const struct errand *board, struct errand *errand)
{
    REQUIRE(board && board->name[0]);
    recorder_copy(&errand->history, &board->history);
    buffer_put(&errand->state, board->state.data, board->state.size);
    errand->offset = board->offset;
}

static void carry_out(struct mock_disk *disk, struct errand *errand)
{
    if (errand->damage.code) /* this disk gives back just what it was given */
        fuzz_fail(__FILE__, __LINE__, errand->damage.message);
    struct errand *board = find(disk, errand->name);
    board = board ? board : find(disk, "");
    if (errand->kind == ERRAND_LOAD)
        load(board, errand);
    else if (disk->full || !board)
        fail(&errand->fault, FAULT_STORAGE, "the disk is full");
    else if (errand->kind == ERRAND_ERASE)
        erase(board);
    else
        save(board, errand);
}

void mock_disk_end_batch(struct mock_disk *disk, struct service *service, uint64_t now)
{
    for (struct errand *errand = disk->batch; errand; errand = errand->next)
        carry_out(disk, errand);
    if (disk->batch)
        service_errands_done(service, disk->batch, now);
    disk->batch = NULL;
}

void mock_disk_turn(struct mock_disk *disk, struct service *service, uint64_t now)
{
    mock_disk_end_batch(disk, service, now);
    disk->batch = service_take_errands(service);
}

void mock_disk_mount(const struct mock_disk *disk, struct service *service)
{
    service_use_storage(service);
    for (size_t i = 0; i < COUNT_OF(disk->boards); i++)
        if (disk->boards[i].name[0])
            service_add_stored_board(service, disk->boards[i].name, disk->boards[i].summary);
}

void mock_disk_finish(struct mock_disk *disk)
{
    for (size_t i = 0; i < COUNT_OF(disk->boards); i++)
        erase(&disk->boards[i]);
}
