#include "command.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "files.h"

int trouble(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("rasterctl: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return EXIT_TROUBLE;
}

int write_output(const char *path, const void *bytes, size_t size)
{
    if (strcmp(path, "-") == 0) {
        int error = write_all(STDOUT_FILENO, bytes, size);
        return error ? trouble("cannot write to standard output: %s", strerror(error)) : EXIT_DONE;
    }
    int error = file_replace(path, bytes, size);
    return error ? trouble("cannot write %s: %s", path, strerror(error)) : EXIT_DONE;
}

int write_buffer(const char *path, struct buffer *buffer)
{
    int status = write_output(path, buffer->data, buffer->size);
    buffer_finish(buffer);
    return status;
}

int print_buffer(struct buffer *buffer)
{
    return write_buffer("-", buffer);
}

int print_format(const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    return print_buffer(&text);
}

size_t viewer_url_scheme(const char *url)
{
    size_t scheme = !strncasecmp(url, "https://", 8) ? 8 : !strncasecmp(url, "http://", 7) ? 7 : 0;
    for (const char *at = url; *at; at++)
        if (*at <= ' ' || *at > '~' || strchr("?#\"", *at))
            return 0;
    return url[scheme] && url[scheme] != '/' ? scheme : 0;
}

struct rasterd *connect_to_board(const struct invocation *invocation)
{
    struct rasterd *client = rasterd_create();
    rasterd_set_ca(client, invocation->ca);
    if (rasterd_set_token(client, invocation->token) == RASTERD_OK &&
        rasterd_connect(client, invocation->server, invocation->board) == RASTERD_OK)
        return client;
    trouble("%s", rasterd_error_message(client));
    rasterd_destroy(client);
    return NULL;
}
