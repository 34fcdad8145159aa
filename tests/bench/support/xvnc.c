#include "xvnc.h"

#include <X11/Xauth.h>
#include <arpa/inet.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"

static char cookie_kind[] = "MIT-MAGIC-COOKIE-1";

struct path {
    char text[sizeof((struct scratch){0}.path) + 32];
};

static struct path path_of(const struct proxy *proxy, const char *name, unsigned number)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%.16s%u", proxy->folder.path, name, number);
    return path;
}

static bool is_installed(const char *program)
{
    int status;
    pid_t shell = process_start((const char *[]){"sh", "-c", "command -v $0", program, NULL}, NULL);
    return waitpid(shell, &status, 0) == shell && status == 0;
}

static int listen_on_loopback(uint16_t *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    require(listener >= 0 && bind(listener, (struct sockaddr *)&address, size) == 0 &&
                listen(listener, SOMAXCONN) == 0 &&
                getsockname(listener, (struct sockaddr *)&address, &size) == 0,
            "cannot listen for websockify");
    *port = ntohs(address.sin_port);
    return listener;
}

struct proxy proxy_start(void)
{
    require(is_installed("Xtigervnc"), "Xtigervnc is missing: install tigervnc-standalone-server");
    require(is_installed("websockify"), "websockify is missing: install websockify");
    struct proxy proxy = {.folder = scratch_create()};
    /* Handed a socket, it needs no port to be guessed, and no wait until it listens. */
    int listener = listen_on_loopback(&proxy.port);
    proxy.process = process_fork();
    if (proxy.process == 0) {
        int nowhere = open("/dev/null", O_WRONLY);
        dup2(listener, STDIN_FILENO);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execlp("websockify", "websockify", "--inetd", "--token-plugin", "TokenFile",
               "--token-source", path_of(&proxy, "tokens", 0).text, (char *)NULL);
        _exit(1);
    }
    close(listener);
    return proxy;
}

void proxy_list_processes(const struct proxy *proxy, struct buffer *list)
{
    buffer_put(list, &proxy->process, sizeof(pid_t));
    char word[64];
    snprintf(word, sizeof word, "/proc/%d/task/%d/children", proxy->process, proxy->process);
    FILE *file = fopen(word, "r");
    require(file, "this kernel does not list a process's children");
    while (fscanf(file, "%63s", word) == 1)
        buffer_put(list, &(pid_t){(pid_t)strtol(word, NULL, 10)}, sizeof(pid_t));
    fclose(file);
}

void proxy_stop(struct proxy *proxy)
{
    process_stop(proxy->process);
    scratch_destroy(&proxy->folder);
}

struct secret {
    char text[33];
};

static struct secret make_secret(void)
{
    unsigned long long bits[2];
    require(getrandom(bits, sizeof bits, 0) == sizeof bits, "cannot make a secret");
    struct secret secret;
    snprintf(secret.text, sizeof secret.text, "%016llx%016llx", bits[0], bits[1]);
    return secret;
}

static void write_cookie(const char *path, const xcb_auth_info_t *cookie)
{
    Xauth entry = {.family = FamilyWild,
                   .name = cookie->name,
                   .name_length = cookie->namelen,
                   .data = cookie->data,
                   .data_length = cookie->datalen};
    FILE *file = fopen(path, "w");
    require(file && XauWriteAuth(file, &entry) && fclose(file) == 0, "cannot write an X cookie");
}

static void add_token(const struct proxy *proxy, const char *token, const char *socket_path)
{
    FILE *file = fopen(path_of(proxy, "tokens", 0).text, "a");
    require(file && fprintf(file, "%s: unix_socket:%s\n", token, socket_path) > 0 &&
                fclose(file) == 0,
            "cannot write websockify's tokens");
}

/* Xvnc names the display that it has found free once it is ready. */
static xcb_connection_t *connect_to_display(int output, xcb_auth_info_t *cookie)
{
    char number[16];
    FILE *lines = fdopen(output, "r");
    require(lines && fgets(number, sizeof number, lines), "Xvnc did not start");
    fclose(lines);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t size = offsetof(struct sockaddr_un, sun_path) + 1;
    size += snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "/tmp/.X11-unix/X%ld",
                     strtol(number, NULL, 10));
    int peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    require(peer >= 0 && connect(peer, (struct sockaddr *)&address, size) == 0,
            "cannot connect to Xvnc's display");
    xcb_connection_t *x = xcb_connect_to_fd(peer, cookie);
    require(!xcb_connection_has_error(x), "Xvnc refused an X client");
    return x;
}

struct desktop desktop_start(const struct proxy *proxy, unsigned frame_rate)
{
    static unsigned count;
    struct path rfb = path_of(proxy, "rfb", ++count), auth = path_of(proxy, "cookie", count);
    struct secret token = make_secret(), key = make_secret();
    xcb_auth_info_t cookie = {strlen(cookie_kind), cookie_kind, strlen(key.text), key.text};
    write_cookie(auth.text, &cookie);
    add_token(proxy, token.text, rfb.text);

    char rate[32];
    snprintf(rate, sizeof rate, "-FrameRate=%u", frame_rate);
    /* X is left with its abstract socket alone, and -displayfd takes no lock: so, no files. */
    // clang-format off
    const char *arguments[] = {
        "Xtigervnc", "-geometry", "640x400",
        "-displayfd", "1", "-nolisten", "tcp", "-nolisten", "unix", "-auth", auth.text,
        "-rfbport", "-1", "-rfbunixpath", rfb.text, "-SecurityTypes", "None",
        frame_rate ? rate : NULL, NULL};
    // clang-format on
    int output;
    struct desktop desktop = {.process = process_start(arguments, &output)};
    desktop.x = connect_to_display(output, &cookie);
    snprintf(desktop.path, sizeof desktop.path, "/websockify?token=%s", token.text);
    return desktop;
}
