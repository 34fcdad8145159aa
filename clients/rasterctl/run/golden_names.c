#include "golden_names.h"

#include <dirent.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "bytes.h"

static char *joined(const char *folder, const char *name)
{
    return must_printf("%s/%s", strcmp(folder, "/") ? folder : "", name);
}

static char *folder_of(const char *path)
{
    char *copy = strdup(path), *folder = strdup(dirname(copy));
    free(copy);
    return folder;
}

char *golden_canonical_path(const char *path)
{
    char *known = realpath(path[0] == '/' ? "/" : ".", NULL), *parts = strdup(path), *rest = NULL;
    known = known ? known : strdup(".");
    for (char *part = strtok_r(parts, "/", &rest); part; part = strtok_r(NULL, "/", &rest)) {
        if (!strcmp(part, "."))
            continue;
        char *next = strcmp(part, "..") ? joined(known, part) : folder_of(known);
        free(known);
        known = realpath(next, NULL);
        if (known)
            free(next);
        else
            known = next;
    }
    free(parts);
    return known;
}

/* The set of the paths that were noted and fold as this one does, with this one in it. */
static json_t *note(json_t *spellings, const char *path)
{
    uint8_t *folded = NULL; /* and stays so for a path that is not UTF-8 */
    utf8proc_map((const uint8_t *)path, 0, &folded,
                 UTF8PROC_NULLTERM | UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD);
    const char *key = folded ? (const char *)folded : path;
    if (!json_object_get(spellings, key))
        json_object_set_new_nocheck(spellings, key, json_object());
    json_t *set = json_object_get(spellings, key);
    json_object_set_new_nocheck(set, path, json_null());
    free(folded);
    return set;
}

static void note_folder(struct golden_names *names, const char *folder)
{
    DIR *listing = json_object_get(names->folders, folder) ? NULL : opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char *path = joined(folder, entry->d_name);
        note(names->spellings, path);
        free(path);
    }
    closedir(listing);
    json_object_set_new_nocheck(names->folders, folder, json_null());
}

const char *golden_find_namesake(struct golden_names *names, const char *canonical)
{
    if (!names->spellings)
        *names = (struct golden_names){json_object(), json_object()};
    char *folder = folder_of(canonical);
    note_folder(names, folder);
    free(folder);
    json_t *set = note(names->spellings, canonical), *unused;
    const char *other;
    json_object_foreach(set, other, unused)
    {
        if (strcmp(other, canonical) != 0)
            return other;
    }
    return NULL;
}

void golden_names_finish(struct golden_names *names)
{
    json_decref(names->spellings);
    json_decref(names->folders);
}
