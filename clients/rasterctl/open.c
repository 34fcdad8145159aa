/* rasterctl open: shows a file on a daemon of its own, until it is interrupted.
 *
 * A request to the daemon cannot be interrupted, and a script may wait for ever. So a child process
 * puts the file on the board, and this one only owns the daemon and waits for signals. */
#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "archive.h"
#include "command.h"
#include "files.h"
#include "intel_hex.h"
#include "operands.h"
#include "program.h"
#include "run.h"
#include "utf8.h"

static const char board_name[] = "main";

enum {
    MOMENT_SIZE_MAX = 48,
    SAMPLE_SIZE = 256, /* bytes by which a file is known to be no text */
};

enum kind {
    KIND_ARCHIVE,
    KIND_SCRIPT,
    KIND_PROGRAM,
};

struct opening {
    enum kind kind;
    struct buffer file;
    struct plan plan; /* an archive's has only a name */
    struct report report;
    const char *at;           /* may be NULL */
    enum rasterd_until until; /* that moment, as a wait from power-on */
    uint64_t count;
};

/* ---- Reading the file ---- */

static bool parse_address(const char *text, int64_t *address, struct fault *fault)
{
    uint64_t number;
    if (!lexeme_is_number(&(struct lexeme){LEXEME_WORD, text, strlen(text), 0}, &number) ||
        number > UINT16_MAX)
        return fail(fault, FAULT_MALFORMED, "--address takes a number from 0 to 0xFFFF, not \"%s\"",
                    printable_text(text).text);
    *address = (int64_t)number;
    return true;
}

/* Raw bytes or a tape, started at their first address. A tape is for the Radio-86RK. */
static bool read_binary(struct opening *opening, const char *address_text, struct fault *fault)
{
    struct buffer *ops = &opening->plan.script.ops;
    int64_t address = program_is_named_raw(opening->plan.name) ? 0 : PROGRAM_NO_ADDRESS;
    if (address_text && !parse_address(address_text, &address, fault))
        return false;
    if (address == PROGRAM_NO_ADDRESS)
        op_encode(ops, &(struct op){.code = OP_FIT, .value = FIT_RADIO86RK});
    size_t first = ops->size;
    struct op store;
    if (!program_read(ops, opening->plan.name, buffer_reader(&opening->file), address, fault) ||
        !op_decode(&(struct reader){ops->data + first, ops->size - first, false}, &store, fault))
        return false;
    op_encode(ops, &(struct op){.code = OP_START, .flag = true, .address = store.address});
    return true;
}

static bool is_tape(struct reader file)
{
    struct buffer ops = {0};
    struct fault fault;
    bool good = !intel_hex_is(file) && program_read(&ops, "", file, PROGRAM_NO_ADDRESS, &fault);
    buffer_finish(&ops);
    return good;
}

/* The compiler would name only the first stray byte of a file that is no text at all. */
static bool is_binary(struct reader file)
{
    struct buffer text = {0};
    size_t controls = 0;
    utf8_convert(&text, file.at, MIN(file.left, SAMPLE_SIZE));
    for (size_t i = 0; i < text.size; i++)
        controls += text.data[i] < ' ' && !isspace(text.data[i]);
    buffer_finish(&text);
    return controls > 1; /* an old editor ends a file with Ctrl-Z */
}

static bool refuse(struct opening *opening, const char *cause)
{
    report_add(&opening->report, EXIT_TROUBLE, "rasterctl: %s: %s", opening->plan.name, cause);
    return false;
}

/* Says what is wrong with the file, if anything. */
static bool read_file(struct opening *opening, const struct invocation *invocation)
{
    struct plan *plan = &opening->plan;
    struct fault fault;
    if (!plan_read(plan, invocation->operands[0], &opening->file, &opening->report))
        return false;
    struct reader file = buffer_reader(&opening->file);
    if (!file.left)
        return refuse(opening, "this file is empty");
    bool is_archive = archive_is(file.at, file.left) || name_ends_with(plan->name, ".rrec") ||
                      name_ends_with(plan->name, ".rsnap");
    bool is_source = program_is_assembly(plan->name), is_hex = intel_hex_is(file);
    bool is_text = is_source || name_ends_with(plan->name, ".rast");
    if (invocation->address && (is_archive || is_text))
        return refuse(opening, "--address is only for raw bytes");
    if (is_archive) {
        struct archive archive;
        bool good = archive_open(&archive, file.at, file.left, &fault);
        archive_finish(&archive);
        return good || refuse(opening, fault.message);
    }

    opening->kind = KIND_PROGRAM;
    if (invocation->address ||
        (!is_hex && !is_text && (program_is_named(plan->name) || is_tape(file))))
        return read_binary(opening, invocation->address, &fault) || refuse(opening, fault.message);
    if (!is_text && !is_hex && is_binary(file))
        return refuse(opening, "this is no recording, snapshot, script or program: if it is raw "
                               "bytes for the CPU, give --address");
    opening->kind = is_source || is_hex ? KIND_PROGRAM : KIND_SCRIPT;
    return plan_compile(plan, &opening->file, false, &opening->report);
}

/* ---- Putting it on the board ---- */

/* Whether it runs in real time, for somebody to watch. Anything else ends standing still. */
static bool is_live(const struct opening *opening)
{
    return opening->kind != KIND_ARCHIVE && !opening->at && !plan_has_expectation(&opening->plan);
}

/* A script that fails or stalls has said so, and its board is then all the more worth a look.
 * Gives whether the script has set the clock. */
static bool perform(struct opening *opening, struct rasterd *client)
{
    struct goldens goldens = {0};
    struct run run = {
        .plan = &opening->plan, .client = client, .report = &opening->report, .goldens = &goldens};
    run_perform(&run);
    goldens_finish(&goldens);
    return run.has_set_clock;
}

/* The paced clock gives the script the same dots as in a test. */
static bool play_live(struct opening *opening, struct rasterd *client, const char *server)
{
    rasterd_set_first_clock(client, RASTERD_CLOCK_PACED);
    if (rasterd_connect(client, server, board_name) != RASTERD_OK)
        return false;
    bool has_set_clock = perform(opening, client);
    return has_set_clock || rasterd_clock(client, RASTERD_CLOCK_LIVE) == RASTERD_OK;
}

/* As a test does, on a private board, where a wait for a key cannot keep the link back. Leaves the
 * recording in place of the file. */
static bool record(struct opening *opening, struct rasterd *client, const char *server)
{
    struct rasterd_bytes recording;
    if (rasterd_connect(client, server, NULL) != RASTERD_OK)
        return false;
    perform(opening, client);
    /* A program has no end of its own. If it cannot get there, the moment is refused later. */
    if (opening->kind == KIND_PROGRAM)
        rasterd_wait(client, opening->until, opening->count, 0, NULL);
    if (rasterd_get(client, "recording", &recording) != RASTERD_OK)
        return false;
    opening->file.size = 0;
    buffer_put(&opening->file, recording.data, recording.size);
    return true;
}

static bool stand_still(struct opening *opening, struct rasterd *client, const char *server)
{
    struct rasterd_bytes bytes;
    char resource[sizeof "timing?at=" + MOMENT_SIZE_MAX];
    snprintf(resource, sizeof resource, "timing?at=%s", opening->at ? opening->at : "");
    rasterd_set_first_clock(client, RASTERD_CLOCK_STEPPED);
    return (opening->kind == KIND_ARCHIVE || record(opening, client, server)) &&
           rasterd_connect(client, server, board_name) == RASTERD_OK &&
           rasterd_restore(client, opening->file.data, opening->file.size) == RASTERD_OK &&
           (!opening->at || rasterd_get(client, resource, &bytes) == RASTERD_OK);
}

/* In the child, whose exit status this gives. */
static int load(struct opening *opening, const char *server)
{
    struct rasterd *client = rasterd_create();
    rasterd_set_token(client, NULL);
    bool good = is_live(opening) ? play_live(opening, client, server)
                                 : stand_still(opening, client, server);
    if (!good)
        refuse(opening, rasterd_error_message(client));
    rasterd_destroy(client);
    return good ? EXIT_DONE : EXIT_TROUBLE;
}

/* ---- Waiting ---- */

static int print_link(const struct opening *opening, const struct rasterd *owner)
{
    int status = print_format("%sb/%s/%s%s\n", rasterd_daemon_url(owner), board_name,
                              opening->at ? "?at=" : "", opening->at ? opening->at : "");
    if (status == EXIT_DONE)
        fprintf(stderr, "Open that in a browser, or use --server %s. Ctrl-C ends it.\n",
                rasterd_daemon_address(owner));
    return status;
}

/* The link comes once the file is on the board, or after a second of a script that runs in real
 * time. Sets `loader` to 0 when that has ended. */
static int serve(const struct opening *opening, const struct rasterd *owner,
                 const sigset_t *signals, pid_t *loader)
{
    for (bool has_link = false;;) {
        int status, number = !has_link && is_live(opening)
                                 ? sigtimedwait(signals, NULL, &(struct timespec){.tv_sec = 1})
                                 : sigwaitinfo(signals, NULL);
        bool is_due = number < 0 && errno == EAGAIN;
        if (number > 0 && number != SIGCHLD)
            return EXIT_DONE;
        if (*loader && waitpid(*loader, &status, WNOHANG) == *loader) {
            *loader = 0;
            if (!WIFEXITED(status))
                return trouble("%s: loading it ended on signal %d", opening->plan.name,
                               WTERMSIG(status));
            if (WEXITSTATUS(status) != EXIT_DONE)
                return EXIT_TROUBLE;
            is_due = true;
        }
        siginfo_t ended = {0}; /* the library reaps its daemon itself */
        if (!*loader && waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid)
            return trouble("the daemon has ended");
        if (is_due && !has_link && print_link(opening, owner) != EXIT_DONE)
            return EXIT_TROUBLE;
        has_link |= is_due;
    }
}

/* The child keeps them blocked too, and is ended by its parent alone. */
static void block_signals(sigset_t *signals)
{
    struct sigaction hang_up;
    sigemptyset(signals);
    sigaddset(signals, SIGINT);
    sigaddset(signals, SIGTERM);
    sigaddset(signals, SIGCHLD);
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) /* nohup's */
        sigaddset(signals, SIGHUP);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, signals, NULL);
}

/* Returns in the child too, with its exit status. */
static int show(struct opening *opening)
{
    sigset_t signals;
    block_signals(&signals);
    struct rasterd *owner = rasterd_create();
    if (rasterd_start_daemon(owner, NULL) != RASTERD_OK) {
        trouble("%s", rasterd_error_message(owner));
        rasterd_destroy(owner);
        return EXIT_TROUBLE;
    }
    pid_t loader = fork();
    if (loader == 0) {
        /* The child must not hold the daemon's input open, or that would outlive a killed parent.
         */
        char server[64];
        snprintf(server, sizeof server, "%s", rasterd_daemon_address(owner));
        rasterd_destroy(owner);
        return load(opening, server);
    }
    int status = loader < 0 ? trouble("cannot start a process: %s", strerror(errno))
                            : serve(opening, owner, &signals, &loader);
    if (loader > 0) {
        kill(loader, SIGKILL);
        waitpid(loader, NULL, 0);
    }
    rasterd_destroy(owner);
    return status;
}

/* The daemon has the last word on it. What passes here is fit for a link. */
static bool read_moment(struct opening *opening)
{
    const char *at = opening->at;
    bool is_frame = starts_with(at, "frame:");
    if (!is_frame && !starts_with(at, "dot:"))
        return false;
    const char *number = strchr(at, ':') + 1;
    opening->until = is_frame ? RASTERD_UNTIL_FRAMES : RASTERD_UNTIL_DOTS;
    opening->count = strtoull(number, NULL, 10);
    return *number && !number[strspn(number, "0123456789.")] && strlen(at) <= MOMENT_SIZE_MAX;
}

int command_open(const struct invocation *invocation)
{
    struct opening opening = {.report.stream = STDERR_FILENO, .at = invocation->at};
    int status = EXIT_TROUBLE;
    if (opening.at && !read_moment(&opening))
        trouble("--at takes frame:N, dot:N or dot:N.K, not \"%s\"",
                printable_text(opening.at).text);
    else if (read_file(&opening, invocation))
        status = show(&opening);
    report_finish(&opening.report);
    plan_finish(&opening.plan);
    buffer_finish(&opening.file);
    return status;
}
