#include "keyring.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "log.h"
#include "withdrawn.h"

struct keyring {
    struct token_verifier token_verifier;
    struct service *service;
    struct key key;
    struct withdrawn withdrawn;
    const char *withdrawn_path;
    /* A timerfd. Unlike libuv's timers, it follows the calendar when the date is set or the machine
     * is suspended. */
    int expiry_timer;
    uint64_t next_expiry; /* the first expiry of a token that may be in use, or 0 */
    uv_poll_t expiry_poll;
};

static bool read_file(const char *path, size_t max, struct buffer *out, struct fault *fault)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return fail(fault, FAULT_NOT_FOUND, "%s", strerror(errno));
    out->size = fread(buffer_extend(out, max + 1), 1, max + 1, file);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error)
        return fail(fault, FAULT_NOT_FOUND, "%s", strerror(error));
    return out->size <= max || fail(fault, FAULT_TOO_LARGE, "it has more than %zu KiB", max >> 10);
}

static bool blame_file(const char *flag, const char *path, struct fault *fault)
{
    char line[24] = "";
    if (fault->where)
        snprintf(line, sizeof line, ", line %u", fault->where);
    return fail(fault, fault->code, "%s %s%s: %s", flag, printable_text(path).text, line,
                fault->message);
}

static bool load_key(struct keyring *keyring, const char *path, struct fault *fault)
{
    struct buffer file = {0};
    bool good = read_file(path, KEY_FILE_MAX, &file, fault) &&
                key_parse(&keyring->key, file.data, file.size, fault);
    buffer_finish(&file);
    struct stat status;
    if (good && stat(path, &status) == 0 && status.st_mode & S_IROTH)
        log_event("key", "every user may read the key file: chmod 600 %s",
                  printable_text(path).text);
    return good || blame_file("--key", path, fault);
}

static bool load_withdrawn(struct keyring *keyring, struct fault *fault)
{
    struct buffer file = {0};
    bool good = read_file(keyring->withdrawn_path, WITHDRAWN_FILE_MAX, &file, fault) &&
                withdrawn_parse(&keyring->withdrawn, file.data, file.size, fault);
    buffer_finish(&file);
    return good || blame_file("--withdrawn", keyring->withdrawn_path, fault);
}

static void set_expiry_timer(struct keyring *keyring, uint64_t unix_time)
{
    struct itimerspec when = {.it_value.tv_sec = (time_t)unix_time};
    timerfd_settime(keyring->expiry_timer, TFD_TIMER_ABSTIME, &when, NULL);
    keyring->next_expiry = unix_time;
}

static bool recheck(struct token_verifier *token_verifier, const struct token *token,
                    struct fault *fault)
{
    struct keyring *keyring = (struct keyring *)token_verifier;
    struct timespec now; /* time() may lag behind the timer */
    clock_gettime(CLOCK_REALTIME, &now);
    if (!token_check_expiry(token, (uint64_t)now.tv_sec, fault) ||
        !withdrawn_check(&keyring->withdrawn, token, fault))
        return false;
    if (token->expires && (!keyring->next_expiry || token->expires < keyring->next_expiry))
        set_expiry_timer(keyring, token->expires);
    return true;
}

static bool verify(struct token_verifier *token_verifier, const char *text, size_t size,
                   struct token *token, struct fault *fault)
{
    bool is_signed =
        token_verify(&((struct keyring *)token_verifier)->key, text, size, token, fault);
    if (is_signed && recheck(token_verifier, token, fault))
        return true;
    if (is_signed)
        log_client_event("denied", "board %s: %s", token->board, fault->message);
    else if (size)
        log_client_event("denied", "%s", fault->message);
    return false;
}

/* The tokens that pass the review set the timer anew. */
static void on_expiry_timer(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    struct keyring *keyring = poll->data;
    set_expiry_timer(keyring, 0);
    service_review_tokens(keyring->service);
}

void keyring_reload(struct keyring *keyring)
{
    struct fault fault;
    if (!load_withdrawn(keyring, &fault)) {
        log_event("reload", "%s; the old list stays in force", fault.message);
    } else {
        service_review_tokens(keyring->service);
        log_event("reload", "the list of withdrawn tokens now has %zu %s", keyring->withdrawn.count,
                  keyring->withdrawn.count == 1 ? "entry" : "entries");
    }
}

static bool start_expiry_timer(struct keyring *keyring, uv_loop_t *loop, struct fault *fault)
{
    keyring->expiry_timer = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
    int error = keyring->expiry_timer < 0
                    ? uv_translate_sys_error(errno)
                    : uv_poll_init(loop, &keyring->expiry_poll, keyring->expiry_timer);
    if (error)
        return fail(fault, FAULT_LIMIT, "cannot time the tokens' expiry: %s", uv_strerror(error));
    uv_poll_start(&keyring->expiry_poll, UV_READABLE, on_expiry_timer);
    return true;
}

static void free_keyring(struct keyring *keyring)
{
    if (keyring->expiry_timer >= 0)
        close(keyring->expiry_timer);
    withdrawn_finish(&keyring->withdrawn);
    free(keyring);
}

struct keyring *keyring_create(uv_loop_t *loop, struct service *service, const char *key_path,
                               const char *withdrawn_path, struct fault *fault)
{
    struct keyring *keyring = must_alloc(sizeof *keyring);
    keyring->token_verifier = (struct token_verifier){verify, recheck};
    keyring->service = service;
    keyring->withdrawn_path = withdrawn_path;
    keyring->expiry_timer = -1;
    if (!load_key(keyring, key_path, fault) ||
        (withdrawn_path && !load_withdrawn(keyring, fault)) ||
        !start_expiry_timer(keyring, loop, fault)) {
        free_keyring(keyring);
        return NULL;
    }
    keyring->expiry_poll.data = keyring;
    service_set_token_verifier(service, &keyring->token_verifier);
    return keyring;
}

static void on_expiry_timer_closed(uv_handle_t *handle)
{
    free_keyring(handle->data);
}

void keyring_destroy(struct keyring *keyring)
{
    if (keyring)
        uv_close((uv_handle_t *)&keyring->expiry_poll, on_expiry_timer_closed);
}
