#include "presets.h"

#include <string.h>

#include "embedded.h"

extern const struct embedded_file preset_files[];

bool preset_at(size_t index, struct preset *preset)
{
    const struct embedded_file *file = preset_files;
    for (; file->name && index; index--)
        file++;
    if (!file->name)
        return false;
    *preset = (struct preset){.text = file->data, .size = file->size};
    size_t stem = strlen(file->name) - strlen(".rast");
    memcpy(preset->name, file->name, MIN(stem, sizeof preset->name - 1));
    preset->demo = starts_with(preset->name, "demo-");
    return true;
}

bool preset_find(const char *name, size_t size, struct preset *preset)
{
    for (size_t i = 0; preset_at(i, preset); i++) {
        if (text_equals_any_case(name, size, preset->name))
            return true;
    }
    return false;
}

void preset_list(struct buffer *out)
{
    struct preset preset;
    size_t width = 0;
    for (size_t i = 0; preset_at(i, &preset); i++)
        width = MAX(width, strlen(preset.name));

    for (size_t i = 0; preset_at(i, &preset); i++) {
        const char *comment = preset.text + strspn(preset.text, "# ");
        buffer_printf(out, "%-*s  %.*s\n", (int)width, preset.name, (int)strcspn(comment, "\n"),
                      comment);
    }
}
