/* rasterctl replay: a snapshot or a recording, onto a board or out as a script. */
#include <string.h>

#include "command.h"
#include "files.h"
#include "listing.h"
#include "wire.h"

static int restore(const struct invocation *invocation, const char *name, const struct buffer *file)
{
    struct rasterd *client = connect_to_board(invocation);
    if (!client)
        return EXIT_TROUBLE;
    int status = EXIT_DONE;
    if (rasterd_restore(client, file->data, file->size) != RASTERD_OK)
        status = trouble("%s: %s", name, rasterd_error_message(client));
    rasterd_destroy(client);
    return status;
}

int command_replay(const struct invocation *invocation)
{
    const char *name = input_name(invocation->operands[0]);
    struct buffer file = {0};
    struct archive archive = {0};
    struct fault fault;
    int status, error = input_read(invocation->operands[0], WIRE_RESTORE_MAX, &file);
    if (error)
        status = trouble("cannot read %s: %s", name, strerror(error));
    else if (!archive_open(&archive, file.data, file.size, &fault))
        status = trouble("%s: %s", name, fault.message);
    else
        status = invocation->print ? listing_print(&archive) : restore(invocation, name, &file);
    archive_finish(&archive);
    buffer_finish(&file);
    return status;
}
