/* rasterctl get: one resource, to standard output or a file. */
#include <string.h>
#include <unistd.h>

#include "command.h"

static bool is_binary(const char *resource, struct rasterd_bytes bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint8_t byte = bytes.data[i];
        if (byte < ' ' && byte != '\n' && byte != '\t' && byte != '\r')
            return true;
    }
    return strstr(resource, ".rgb") != NULL; /* bright pixels look like letters */
}

static int deliver(const char *resource, struct rasterd_bytes bytes, const char *path)
{
    if (path || !isatty(STDOUT_FILENO))
        return write_output(path ? path : "-", bytes.data, bytes.size);
    if (is_binary(resource, bytes))
        return trouble("%s is binary and would garble the terminal: add -o FILE, or use a pipe",
                       resource);
    bool line_is_open = bytes.size && bytes.data[bytes.size - 1] != '\n';
    return print_format("%.*s%s", (int)bytes.size, (const char *)bytes.data,
                        line_is_open ? "\n" : "");
}

int command_get(const struct invocation *invocation)
{
    struct rasterd *client = connect_to_board(invocation);
    if (!client)
        return EXIT_TROUBLE;
    struct rasterd_bytes bytes;
    int status = rasterd_get(client, invocation->operands[0], &bytes) == RASTERD_OK
                     ? deliver(invocation->operands[0], bytes, invocation->output)
                     : trouble("%s", rasterd_error_message(client));
    rasterd_destroy(client);
    return status;
}
