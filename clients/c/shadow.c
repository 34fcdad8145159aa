#include "shadow.h"

#include <stdlib.h>
#include <string.h>

#include "client.h"
#include "gather.h"
#include "ports.h"

enum {
    BLOCK = 1024, /* bytes that are compared at once */
};

void shadow_finish(struct shadow *shadow)
{
    free(shadow->memory);
    free(shadow->sent);
}

void shadow_widen(struct shadow *shadow, uint32_t address, uint32_t size)
{
    if (!shadow->memory)
        *shadow = (struct shadow){must_alloc(MEMORY_DISPLAY_SIZE), must_alloc(MEMORY_DISPLAY_SIZE),
                                  address, address};
    shadow->start = MIN(shadow->start, address);
    shadow->end = MAX(shadow->end, address + size);
}

void shadow_follow(struct shadow *shadow, const struct op *op)
{
    uint32_t start = MAX(op->address, shadow->start);
    uint32_t end = MIN(op->address + op->size, shadow->end);
    if (start >= end)
        return;
    if (op->code == OP_STORE) /* whose bytes may lie in the shadow themselves */
        memmove(shadow->memory + start, op->bytes + (start - op->address), end - start);
    else
        memset(shadow->memory + start, op->value, end - start);
    memcpy(shadow->sent + start, shadow->memory + start, end - start);
}

static uint32_t next_change(const struct shadow *shadow, uint32_t at)
{
    while (at < shadow->end) {
        uint32_t size = MIN(BLOCK, shadow->end - at);
        if (memcmp(shadow->memory + at, shadow->sent + at, size) != 0)
            break;
        at += size;
    }
    while (at < shadow->end && shadow->memory[at] == shadow->sent[at])
        at++;
    return at;
}

/* Runs are not joined across short gaps, as those bytes may be another client's by now. */
enum rasterd_result shadow_gather(struct rasterd *client)
{
    struct shadow *shadow = &client->shadow;
    uint32_t end = shadow->start;
    for (uint32_t at; (at = next_change(shadow, end)) < shadow->end;) {
        for (end = at; end < shadow->end && shadow->memory[end] != shadow->sent[end];)
            end++;
        struct op store = {
            .code = OP_STORE, .address = at, .size = end - at, .bytes = shadow->memory + at};
        enum rasterd_result result = gather(client, &store);
        if (result)
            return result;
        memcpy(shadow->sent + at, store.bytes, store.size);
    }
    return RASTERD_OK;
}

enum rasterd_result shadow_reload(struct rasterd *client)
{
    struct shadow *shadow = &client->shadow;
    uint32_t size = shadow->end - shadow->start;
    if (!size)
        return RASTERD_OK;
    /* Changes that could not be sent to an earlier board are not for this one. */
    memcpy(shadow->sent + shadow->start, shadow->memory + shadow->start, size);
    client_swap_replies(client);
    enum rasterd_result result =
        rasterd_load(client, shadow->start, shadow->memory + shadow->start, size);
    memcpy(shadow->sent + shadow->start, shadow->memory + shadow->start, size);
    client_swap_replies(client);
    return result;
}
