/* The board's own CPU and keyboard. Their waits are in wait.c, and the CPU's state in resource.c.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "client.h"
#include "gather.h"
#include "keys.h"
#include "program.h"
#include "utf8.h"

_Static_assert(RASTERD_NO_ADDRESS == PROGRAM_NO_ADDRESS, "the readers take the caller's address");

/* Each argument is checked here, as the daemon would refuse all that was gathered with it. */

void rasterd_fit(struct rasterd *client, unsigned part)
{
    if (part < FIT_KEYBOARD || part > FIT_RADIO86RK)
        client_stick(client,
                     client_fail(client, RASTERD_BAD_ARGUMENT,
                                 "%u is no part to fit: give a RASTERD_FITTING_ constant", part));
    else
        gather_or_stick(client, (struct op){.code = OP_FIT, .value = (uint8_t)part});
}

void rasterd_start(struct rasterd *client, int32_t address)
{
    struct op start = {.code = OP_START, .flag = address != RASTERD_NO_ADDRESS};
    start.address = start.flag ? (uint32_t)address : 0;
    if (start.address > UINT16_MAX)
        client_stick(client,
                     client_fail(client, RASTERD_BAD_ARGUMENT,
                                 "cannot start at 0x%" PRIX32 ": the CPU's last address is 0xFFFF",
                                 start.address));
    else
        client_stick(client, gather_after_shadow(client, &start));
}

void rasterd_trap(struct rasterd *client)
{
    gather_or_stick(client, (struct op){.code = OP_TRAP});
}

/* ---- Keys ---- */

void rasterd_type(struct rasterd *client, const char *text)
{
    struct buffer keys = {0};
    for (const char *at = text; *at; at++) {
        if (!key_can_be_typed((uint8_t)*at))
            client_stick(client, client_fail(client, RASTERD_BAD_ARGUMENT,
                                             "cannot type \"%s\": no key types the byte 0x%02X",
                                             printable_text(text).text, (uint8_t)*at));
        if (at[0] != '\r' || at[1] != '\n')
            buffer_put_u8(&keys, *at == '\n' ? KEY_ENTER : (uint8_t)*at);
    }
    for (size_t done = 0; done < keys.size; done += UINT16_MAX)
        gather_or_stick(client, (struct op){.code = OP_TYPE,
                                            .size = (uint32_t)MIN(keys.size - done, UINT16_MAX),
                                            .bytes = keys.data + done});
    buffer_finish(&keys);
}

static void move_key(struct rasterd *client, unsigned key, bool down)
{
    if (key > UINT8_MAX || !key_can_be_held((uint8_t)key))
        client_stick(client, client_fail(client, RASTERD_BAD_ARGUMENT,
                                         "no key has the code 0x%02X: give a character of ASCII "
                                         "or a RASTERD_KEY_ constant",
                                         key));
    else
        gather_or_stick(client, (struct op){.code = OP_KEY, .flag = down, .value = (uint8_t)key});
}

void rasterd_key_down(struct rasterd *client, unsigned key)
{
    move_key(client, key, true);
}

void rasterd_key_up(struct rasterd *client, unsigned key)
{
    move_key(client, key, false);
}

/* ---- Files ---- */

/* Gives 0 or an errno value. It stops soon after the most that a program's file may hold. */
static int read_file(const char *path, struct buffer *out)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return errno;
    uint8_t block[4096];
    while (!feof(file) && !ferror(file) && out->size <= PROGRAM_FILE_MAX)
        buffer_put(out, block, fread(block, 1, sizeof block, file));
    int error = ferror(file) ? errno : 0;
    fclose(file);
    return error;
}

/* The daemon assembles it. The script's first line says that the rest is a file, and names that. */
static enum rasterd_result send_assembly(struct rasterd *client, const char *path,
                                         const struct buffer *file)
{
    struct buffer script = {0};
    const char *slash = strrchr(path, '/');
    buffer_printf(&script, "asm file \"");
    for (const char *at = slash ? slash + 1 : path; *at; at++)
        buffer_put_u8(&script, *at < ' ' || *at > '~' || strchr("\"\\", *at) ? '_' : (uint8_t)*at);
    buffer_printf(&script, "\"\n");
    utf8_convert(&script, file->data, file->size);
    enum rasterd_result result = rasterd_script(client, script.data, script.size, NULL);
    buffer_finish(&script);
    if (result == RASTERD_SCRIPT) {
        char message[sizeof client->message];
        uint32_t line = client->where;
        memcpy(message, client->message, sizeof message);
        client_fail(client, result, "%s: %s", path, message);
        client->where = line;
    }
    return result;
}

enum rasterd_result rasterd_load_file(struct rasterd *client, const char *path, int32_t address)
{
    struct buffer file = {0}, ops = {0};
    struct fault fault;
    enum rasterd_result result;
    bool is_assembly = program_is_assembly(path);
    int error = read_file(path, &file);
    if (error)
        result = client_fail(client, RASTERD_BAD_ARGUMENT, "cannot read %s: %s", path,
                             errno_reason(error).text);
    else if (is_assembly ? !program_check_no_address(address, &fault)
                         : !program_read(&ops, path, buffer_reader(&file), address, &fault))
        result = client_fail(client, RASTERD_BAD_ARGUMENT, "%s: %s", path, fault.message);
    else if (is_assembly)
        result = send_assembly(client, path, &file);
    else
        result = rasterd_exec(client, ops.data, ops.size, NULL);
    buffer_finish(&file);
    buffer_finish(&ops);
    return result;
}
