/* rasterctl watch: a live board in the terminal.
 *
 * The daemon sends each change of the picture, and the resource `text` is fetched after each. An
 * UPDATE is confirmed only once it has been drawn, so a slow terminal is sent fewer. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "connection.h"
#include "files.h"
#include "key_reader.h"
#include "ops.h"
#include "view.h"

enum {
    DRAW_MS = 33,   /* at least, between two drawings */
    TEXT_MS = 1000, /* at most, between two fetches: text that is black on black sends no UPDATE */
    ESCAPE_MS = 50, /* for the rest of a key's bytes */
    QUEUE_MS = 50,  /* between looks at a full keyboard */
    NOTE_MS = 3000, /* for which a note stays */
    QUEUE_KEYS = 256, /* that the board's keyboard holds */
    UNSENT_KEYS_MAX = 65536,

    CTRL_C = 'C' - '@',
    CTRL_T = 'T' - '@',
    CTRL_V = 'V' - '@',
};

/* A request's tag is its type, but for these two GETs. */
enum {
    TAG_TEXT = 0x100,
    TAG_KEYBOARD,
};

/* A resource that is fetched again and again, once at a time. */
struct poller {
    int64_t due;
    bool is_asking;
};

/* Times are in ms of the monotonic clock. */
struct watch {
    struct connection connection;
    struct view view;
    struct grid shown;
    struct fault fault;
    bool has_quit, may_type;
    int64_t now;

    struct poller text, keyboard;
    int64_t answer_due; /* of the text */
    int64_t draw_due, drawn_at, note_ends;
    bool has_unseen;
    uint32_t serial;

    struct buffer input; /* the beginning of a key */
    int64_t input_ends;
    bool is_quoting;
    struct buffer keys; /* that are not yet sent */
    size_t queue_room;  /* that the board's keyboard has at least, unless somebody else types */
};

#define NEVER INT64_MAX

static void want_drawing(struct watch *watch)
{
    watch->draw_due = watch->drawn_at + DRAW_MS;
}

static void note(struct watch *watch, const char *words)
{
    snprintf(watch->view.note, sizeof watch->view.note, "%s", words);
    watch->note_ends = watch->now + NOTE_MS;
    want_drawing(watch);
}

static bool send_request(struct watch *watch, uint8_t type, uint16_t tag, const void *payload,
                         size_t size)
{
    return connection_send(&watch->connection, type, tag, payload, size, &watch->fault);
}

/* ---- From the daemon ---- */

static bool fail_malformed(struct watch *watch)
{
    return fail(&watch->fault, FAULT_MALFORMED, "the daemon at %s sent a malformed message",
                watch->connection.address.text);
}

static bool fail_silent(struct watch *watch)
{
    return fail(&watch->fault, FAULT_INTERRUPTED, "the daemon at %s has not answered for %d s",
                watch->connection.address.text, CONNECTION_TIMEOUT_MS / 1000);
}

/* text is NULL if the daemon has given a reason instead. */
static void on_text(struct watch *watch, json_t *text, const char *reason)
{
    json_decref(watch->view.text);
    watch->view.text = text;
    snprintf(watch->view.no_text, sizeof watch->view.no_text, "%s", reason);
    watch->text.is_asking = false;
    want_drawing(watch);
}

static void on_keyboard(struct watch *watch, struct reader payload)
{
    json_t *json = json_loadb((const char *)payload.at, payload.left, 0, NULL);
    json_int_t waiting = json_integer_value(json_object_get(json, "waiting"));
    json_decref(json);
    watch->queue_room = waiting >= 0 && waiting < QUEUE_KEYS ? QUEUE_KEYS - (size_t)waiting : 0;
    watch->keyboard = (struct poller){watch->queue_room ? 0 : watch->now + QUEUE_MS, false};
    if (!watch->queue_room && watch->keys.size)
        note(watch, "the keyboard is full: keys wait");
}

static bool on_error(struct watch *watch, uint16_t tag, struct reader payload)
{
    struct fault fault;
    if (!fault_decode(&payload, &fault))
        return fail_malformed(watch);
    if (tag == TAG_TEXT) {
        on_text(watch, NULL, fault.message);
        watch->queue_room = 0;        /* the board may have been deleted */
    } else if (tag == TAG_KEYBOARD) { /* so a key never makes a board whose name was mistyped */
        watch->keyboard.is_asking = false;
        if (watch->keys.size)
            note(watch, fault.message);
        watch->keys.size = 0;
    } else if (tag == MESSAGE_EXEC) {
        note(watch, fault.message);
    } else {
        return fail(&watch->fault, fault.code, "the daemon at %s says: %s",
                    watch->connection.address.text, fault.message);
    }
    return true;
}

static bool on_message(struct watch *watch, struct header header, struct reader payload)
{
    if (header.type == MESSAGE_ERROR)
        return on_error(watch, header.tag, payload);
    if (header.type == MESSAGE_UPDATE) {
        watch->has_unseen = true;
        watch->text.due = 0;
        return watched_picture_update(&watch->view.picture, payload, &watch->serial) ||
               fail_malformed(watch);
    }
    if (header.tag == MESSAGE_HELLO) {
        reader_u8(&payload); /* the version */
        watch->may_type = reader_u8(&payload) != ROLE_WATCH;
    } else if (header.tag == TAG_KEYBOARD) {
        on_keyboard(watch, payload);
    } else if (header.tag == TAG_TEXT) {
        on_text(watch, json_loadb((const char *)payload.at, payload.left, 0, NULL), "");
        return watch->view.text || fail_malformed(watch);
    }
    return true;
}

static bool receive(struct watch *watch)
{
    struct header header;
    struct reader payload;
    bool is_open = connection_receive(&watch->connection, &watch->fault);
    watch->answer_due = watch->now + CONNECTION_TIMEOUT_MS;
    while (connection_take(&watch->connection, &header, &payload))
        if (!on_message(watch, header, payload))
            return false;
    return is_open;
}

/* ---- From the terminal ---- */

static void type_key(struct watch *watch, unsigned key)
{
    if (!watch->may_type)
        note(watch, "a watch token cannot type");
    else if (key > UINT8_MAX || !key_can_be_typed((uint8_t)key))
        note(watch, "the board has no such key");
    else if (watch->keys.size >= UNSENT_KEYS_MAX)
        note(watch, "too many keys wait: some are lost");
    else
        buffer_put_u8(&watch->keys, (uint8_t)key);
}

static void on_key(struct watch *watch, unsigned key)
{
    bool is_quoted = watch->is_quoting;
    watch->is_quoting = !is_quoted && key == CTRL_V && watch->may_type;
    if (watch->is_quoting) {
        note(watch, "the next key goes to the board");
    } else if (key == CTRL_C && !is_quoted) {
        watch->has_quit = true;
    } else if (key == CTRL_T && !is_quoted) {
        view_switch(&watch->view);
        want_drawing(watch);
    } else if (key == WATCH_KEY_PAGE_UP || key == WATCH_KEY_PAGE_DOWN) {
        int rows = (int)(terminal_size().rows + 1) / 2;
        view_scroll(&watch->view, key == WATCH_KEY_PAGE_UP ? -rows : rows);
        want_drawing(watch);
    } else {
        type_key(watch, key);
    }
}

static void read_keys(struct watch *watch, bool is_all)
{
    struct reader input = buffer_reader(&watch->input);
    unsigned key;
    while (input.left && !watch->has_quit &&
           (key = key_read(&input, is_all)) != WATCH_KEY_INCOMPLETE)
        on_key(watch, key);
    buffer_drop(&watch->input, watch->input.size - input.left);
    watch->input_ends = input.left ? watch->now + ESCAPE_MS : NEVER;
}

static bool read_terminal(struct watch *watch)
{
    uint8_t bytes[4096];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);
    if (size <= 0)
        return (size < 0 && (errno == EINTR || errno == EAGAIN)) ||
               fail(&watch->fault, FAULT_INTERRUPTED, "the terminal has closed");
    buffer_put(&watch->input, bytes, (size_t)size);
    read_keys(watch, false);
    return true;
}

/* ---- What is due ---- */

static bool ask_for_keyboard(struct watch *watch)
{
    watch->keyboard.is_asking = true;
    return send_request(watch, MESSAGE_GET, TAG_KEYBOARD, "keyboard", strlen("keyboard"));
}

/* Only as many go as the keyboard has room for, so that a paste loses none. */
static bool send_keys(struct watch *watch)
{
    size_t count = MIN(watch->keys.size, watch->queue_room);
    if (count) {
        struct buffer ops = {0};
        op_encode(&ops, &(struct op){
                            .code = OP_TYPE, .size = (uint32_t)count, .bytes = watch->keys.data});
        bool good = send_request(watch, MESSAGE_EXEC, MESSAGE_EXEC, ops.data, ops.size);
        buffer_finish(&ops);
        buffer_drop(&watch->keys, count);
        watch->queue_room -= count;
        if (!good)
            return false;
    }
    return !watch->keys.size || watch->keyboard.is_asking || watch->now < watch->keyboard.due ||
           ask_for_keyboard(watch);
}

static int64_t text_due(const struct watch *watch)
{
    return watch->text.is_asking ? watch->answer_due
                                 : MAX(watch->text.due, watch->drawn_at + DRAW_MS);
}

static bool ask_for_text(struct watch *watch)
{
    if (watch->text.is_asking)
        return fail_silent(watch);
    watch->text = (struct poller){watch->now + TEXT_MS, true};
    watch->answer_due = watch->now + CONNECTION_TIMEOUT_MS;
    return send_request(watch, MESSAGE_GET, TAG_TEXT, "text", strlen("text"));
}

static bool draw(struct watch *watch)
{
    struct grid grid = grid_make(terminal_size());
    struct buffer bytes = {0};
    view_draw(&watch->view, &grid);
    grid_put_changes(&bytes, &watch->shown, &grid);
    grid_finish(&watch->shown);
    watch->shown = grid;
    watch->drawn_at = watch->now;
    watch->draw_due = NEVER;
    int error = write_all(STDOUT_FILENO, bytes.data, bytes.size);
    bytes.size = 0;
    buffer_put_u32(&bytes, watch->serial);
    bool good = error ? fail(&watch->fault, FAULT_INTERRUPTED, "cannot write to the terminal: %s",
                             strerror(error))
                      : !watch->has_unseen ||
                            send_request(watch, MESSAGE_SEEN, MESSAGE_SEEN, bytes.data, bytes.size);
    watch->has_unseen = false;
    buffer_finish(&bytes);
    return good;
}

static bool do_what_is_due(struct watch *watch)
{
    if (watch->now >= watch->input_ends)
        read_keys(watch, true);
    if (watch->now >= watch->note_ends) {
        note(watch, "");
        watch->note_ends = NEVER;
    }
    return send_keys(watch) && (watch->now < text_due(watch) || ask_for_text(watch)) &&
           (watch->now < watch->draw_due || draw(watch));
}

static bool wait_and_read(struct watch *watch)
{
    int64_t due =
        MIN(MIN(text_due(watch), watch->draw_due), MIN(watch->input_ends, watch->note_ends));
    if (watch->keys.size && !watch->keyboard.is_asking)
        due = MIN(due, watch->keyboard.due);
    struct pollfd sources[] = {
        {.fd = STDIN_FILENO, .events = POLLIN},
        {.fd = watch->connection.channel.socket.descriptor, .events = POLLIN},
        {.fd = terminal_redraw_descriptor(), .events = POLLIN},
    };
    int64_t left = due - monotonic_ms();
    /* After a suspension the answer may have come long ago, so nothing is due before a look. */
    while (poll(sources, COUNT_OF(sources), (int)MAX(left, 0)) < 0 && errno == EINTR)
        left = 0;
    watch->now = monotonic_ms();
    if (sources[2].revents && terminal_wants_redraw()) {
        grid_finish(&watch->shown);
        want_drawing(watch);
    }
    return (!sources[1].revents || receive(watch)) && (!sources[0].revents || read_terminal(watch));
}

/* Keys that are typed at once must not be judged before the daemon has named the token's role. */
static bool begin(struct watch *watch, const struct invocation *invocation)
{
    if (!connection_open(&watch->connection, invocation, &watch->fault) ||
        !send_request(watch, MESSAGE_WATCH, MESSAGE_WATCH, "\1", 1) || !ask_for_keyboard(watch))
        return false;
    struct pollfd socket = {.fd = watch->connection.channel.socket.descriptor, .events = POLLIN};
    while (!watch->connection.taken) {
        if (poll(&socket, 1, CONNECTION_TIMEOUT_MS) == 0)
            return fail_silent(watch);
        if (!receive(watch))
            return false;
    }
    int error = terminal_open();
    return !error || fail(&watch->fault, FAULT_INTERRUPTED, "cannot set the terminal up: %s",
                          strerror(error));
}

int command_watch(const struct invocation *invocation)
{
    if (invocation->operands[0])
        return trouble("watch takes no argument: name the board with --board");
    if (!*invocation->board)
        return trouble("watch needs a board with a name");
    /* The library has words for every way in which a name, an address or a token can be wrong. */
    struct rasterd *trial = terminal_check() == EXIT_DONE ? connect_to_board(invocation) : NULL;
    if (!trial)
        return EXIT_TROUBLE;
    rasterd_destroy(trial);

    struct watch watch = {
        .view = {.board = invocation->board, .has_true_color = terminal_has_true_color()},
        .now = monotonic_ms(),
        .note_ends = NEVER,
        .input_ends = NEVER,
    };
    bool good = begin(&watch, invocation);
    while (good && !watch.has_quit)
        good = wait_and_read(&watch) && do_what_is_due(&watch);
    terminal_close();
    connection_close(&watch.connection);
    view_finish(&watch.view);
    grid_finish(&watch.shown);
    buffer_finish(&watch.input);
    buffer_finish(&watch.keys);
    if (good)
        return EXIT_DONE;
    for (char *at = watch.fault.message; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    return trouble("%s", watch.fault.message);
}
