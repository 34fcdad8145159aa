/* rasterctl preset: the built-in scripts, which need no daemon. */
#include <string.h>

#include "command.h"
#include "nearest.h"
#include "presets.h"

int command_preset(const struct invocation *invocation)
{
    const char *name = invocation->operands[0];
    struct preset preset;
    struct fault fault;
    if (!name) {
        struct buffer list = {0};
        preset_list(&list);
        return print_buffer(&list);
    }
    if (preset_find(name, strlen(name), &preset))
        return write_output("-", preset.text, preset.size);
    nearest_fail_preset(name, strlen(name), &fault);
    return trouble("%s", fault.message);
}
