#include "child.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    STOP_MS = 5000,
    LINE_MAX_SIZE = 400,
};

static int spawn(pid_t *pid, const char *path, int socket)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        posix_spawn_file_actions_adddup2(&actions, socket, descriptor);
#if defined __GLIBC__ && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 234
    /* Or it would keep the caller's pipes from ending. */
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
#endif

    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    /* In a group of its own it survives a Ctrl-C that only stops the caller in a debugger. */
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

    char *const arguments[] = {(char *)path, "--port", "0", "--exit-on-eof", NULL};
    int error = posix_spawn(pid, path, &actions, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static int launch(struct child *child, const char *path)
{
    int ends[2];
    pid_t pid;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return errno;
    int error = spawn(&pid, path, ends[1]);
    close(ends[1]);
    if (error)
        close(ends[0]);
    else
        *child = (struct child){.pid = pid, .parent = getpid(), .streams.descriptor = ends[0]};
    return error;
}

/* A line that is too long comes in pieces. */
static int read_line(struct child *child, char line[LINE_MAX_SIZE])
{
    int error = 0;
    uint8_t byte;
    size_t size = 0, got;
    while (size < LINE_MAX_SIZE - 1 &&
           !(error = timed_socket_receive(&child->streams, &byte, 1, &got)) && byte != '\n')
        line[size++] = (char)byte;
    line[size] = 0;
    return error;
}

static uint16_t number_after(const char *line, const char *key)
{
    const char *at = strstr(line, key);
    return at ? (uint16_t)strtoul(at + strlen(key), NULL, 10) : 0;
}

static bool read_announcement(struct child *child, const char *line)
{
    uint16_t port = number_after(line, "\"port\":");
    uint16_t http_port = number_after(line, "\"http_port\":");
    snprintf(child->address, sizeof child->address, "127.0.0.1:%u", port);
    snprintf(child->url, sizeof child->url, "http://127.0.0.1:%u/", http_port);
    return port && http_port;
}

/* Returns its status, or 0 if the caller's SIGCHLD handler got there first. */
static int reap(struct child *child)
{
    int status = 0;
    if (waitpid(child->pid, &status, WNOHANG) == 0) {
        kill(child->pid, SIGKILL);
        while (waitpid(child->pid, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    return status;
}

static void forget(struct child *child)
{
    timed_socket_close(&child->streams);
    child->pid = 0;
}

bool child_start(struct child *child, const char *path, unsigned milliseconds, struct buffer *why)
{
    int error = launch(child, path);
    if (error) {
        buffer_printf(why, "cannot run %s: %s", path, errno_reason(error).text);
        return false;
    }
    char line[LINE_MAX_SIZE], first[LINE_MAX_SIZE] = "";
    timed_socket_set_deadline(&child->streams, milliseconds);
    while (!error) {
        error = read_line(child, line);
        if (!error && read_announcement(child, line))
            return true;
        if (!*first)
            memcpy(first, line, sizeof first);
    }
    int status = reap(child);
    forget(child);
    if (error == ETIMEDOUT)
        buffer_printf(why, "%s did not listen within %u ms", path, milliseconds);
    else if (WIFSIGNALED(status))
        buffer_printf(why, "%s ended on signal %d before it listened", path, WTERMSIG(status));
    else
        buffer_printf(why, "%s ended with status %d before it listened", path, WEXITSTATUS(status));
    if (*first)
        buffer_printf(why, ", and said: %s", first);
    return false;
}

void child_stop(struct child *child)
{
    /* After a fork the daemon stays the parent's. */
    if (child->pid && child->parent == getpid()) {
        shutdown(child->streams.descriptor, SHUT_WR);
        timed_socket_set_deadline(&child->streams, STOP_MS);
        /* A daemon in good health says nothing more, so anything else is worth passing on. */
        for (int error = 0; !error;) {
            char line[LINE_MAX_SIZE];
            error = read_line(child, line);
            if (*line)
                fprintf(stderr, "%s\n", line);
        }
        reap(child);
    }
    forget(child);
}
