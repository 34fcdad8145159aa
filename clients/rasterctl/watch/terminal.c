#include "terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "bytes.h"
#include "command.h"

enum {
    SIDE_MAX = 1000,     /* in cells */
    LAST_WORDS_MS = 500, /* a terminal that takes no output must not keep the program alive */
};

/* The alternate screen, with no wrapping at the right edge. */
static const char enter_codes[] = "\033[?1049h\033[?7l";
/* Plain attributes, the usual cursor, and those two undone. */
static const char leave_codes[] = "\033[0m\033[0 q\033[?25h\033[?7h\033[?1049l";

static const int ending_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2,
                                     SIGXCPU, SIGABRT, SIGSEGV, SIGBUS,  SIGFPE,  SIGILL};

static struct termios usual_modes, raw_modes;
static volatile sig_atomic_t is_open, is_entered;
static int redraw_pipe[2];

int terminal_check(void)
{
    const char *name = getenv("TERM");
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return trouble("watch needs a terminal for its input and output: over ssh add -t, or for a "
                       "pipe use rasterctl get text.txt");
    if (name && strcmp(name, "dumb") == 0)
        return trouble(
            "watch cannot draw on a terminal whose TERM is dumb: use rasterctl get text.txt");
    return EXIT_DONE;
}

/* ---- These are safe in a signal's handler ---- */

static void send_codes(const char *codes, size_t size)
{
    struct pollfd output = {.fd = STDOUT_FILENO, .events = POLLOUT};
    if (poll(&output, 1, LAST_WORDS_MS) > 0 && write(STDOUT_FILENO, codes, size) < 0)
        return; /* the terminal has gone */
}

static void ask_for_redraw(int number)
{
    (void)number;
    int error = errno;
    if (write(redraw_pipe[1], "", 1) < 0)
        errno = error; /* the pipe is full, so it has been asked for */
}

static int enter(void)
{
    if (tcsetattr(STDIN_FILENO, TCSANOW, &raw_modes) < 0)
        return errno;
    is_entered = true;
    send_codes(enter_codes, sizeof enter_codes - 1);
    return 0;
}

static void leave(void)
{
    if (!is_entered)
        return;
    send_codes(leave_codes, sizeof leave_codes - 1);
    tcflush(STDIN_FILENO, TCIFLUSH); /* keys that were meant for the board are no commands */
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_modes);
    is_entered = false;
}

/* The program that started this one may have left the signal blocked. */
static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART | SA_NODEFER};
    sigaction(number, &action, NULL);
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
}

static void on_ending(int number)
{
    leave();
    handle(number, SIG_DFL);
    raise(number);
}

static void on_continue(int number)
{
    int error = errno;
    if (is_open)
        enter();
    ask_for_redraw(number);
    errno = error;
}

/* The system ignores a stop in a process group that no shell looks after. */
static void on_suspend(int number)
{
    int error = errno;
    leave();
    handle(number, SIG_DFL);
    raise(number);
    handle(number, on_suspend);
    if (!is_entered)
        on_continue(number);
    errno = error;
}

/* ---- Opening and asking ---- */

int terminal_open(void)
{
    if (tcgetattr(STDIN_FILENO, &usual_modes) < 0 || pipe(redraw_pipe) < 0)
        return errno;
    fcntl(redraw_pipe[0], F_SETFL, O_NONBLOCK);
    fcntl(redraw_pipe[1], F_SETFL, O_NONBLOCK);
    raw_modes = usual_modes;
    cfmakeraw(&raw_modes);
    for (size_t i = 0; i < COUNT_OF(ending_signals); i++)
        handle(ending_signals[i], on_ending);
    handle(SIGWINCH, ask_for_redraw);
    handle(SIGTSTP, on_suspend);
    int error = enter();
    is_open = !error;
    handle(SIGCONT, on_continue);
    return error;
}

void terminal_close(void)
{
    is_open = false;
    leave();
}

struct terminal_size terminal_size(void)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0 || !size.ws_col || !size.ws_row)
        return (struct terminal_size){80, 24}; /* a serial line has no size */
    return (struct terminal_size){MIN(size.ws_col, SIDE_MAX), MIN(size.ws_row, SIDE_MAX)};
}

bool terminal_has_true_color(void)
{
    const char *colors = getenv("COLORTERM");
    return colors && (strcmp(colors, "truecolor") == 0 || strcmp(colors, "24bit") == 0);
}

int terminal_redraw_descriptor(void)
{
    return redraw_pipe[0];
}

bool terminal_wants_redraw(void)
{
    char bytes[64];
    return read(redraw_pipe[0], bytes, sizeof bytes) > 0;
}
