#include "locate.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

#include "timed_socket.h"

/* Returns 0 or an errno value. */
static int try_program(char *path, const char *start, size_t size, const char *rest)
{
    struct stat file;
    if (snprintf(path, PATH_MAX, "%.*s%s", (int)size, start, rest) >= PATH_MAX)
        return ENAMETOOLONG;
    if (stat(path, &file) < 0 || access(path, X_OK) < 0)
        return errno;
    return S_ISDIR(file.st_mode) ? EISDIR : 0;
}

/* A name that is wrong must not quietly give way to some other daemon. */
static bool use_named(const char *name, const char *origin, char *path, struct buffer *why)
{
    int error = try_program(path, name, strlen(name), "");
    if (error)
        buffer_printf(why, "cannot run %s, which %s: %s", name, origin, errno_reason(error).text);
    return !error;
}

static bool try_in(const char *folder, size_t size, const char *rest, char *path,
                   struct buffer *tried)
{
    if (!try_program(path, folder, size, rest))
        return true;
    buffer_printf(tried, "%s, ", path);
    return false;
}

/* The length of the path without its last part, and with the slash before that. */
static size_t folder_size(const char *path, size_t size)
{
    size -= size > 0;
    while (size && path[size - 1] != '/')
        size--;
    return size;
}

/* The name that the program was run by, if that still leads to it: it may be a relative one. */
static const char *symlink_to(const char *self)
{
    char target[PATH_MAX];
    struct stat file;
    const char *name = (const char *)getauxval(AT_EXECFN); // NOLINT(performance-no-int-to-ptr)
    bool leads_here = name && lstat(name, &file) == 0 && S_ISLNK(file.st_mode) &&
                      realpath(name, target) && strcmp(target, self) == 0;
    return leads_here ? name : NULL;
}

/* The same length for the meson build folder that holds the file, or 0. */
static size_t build_folder_size(const char *file)
{
    char marker[PATH_MAX + sizeof "meson-private"];
    size_t size = strlen(file);
    do {
        size = folder_size(file, size);
        snprintf(marker, sizeof marker, "%.*smeson-private", (int)size, file);
    } while (size && access(marker, F_OK) < 0);
    return size;
}

static bool search_beside(char *path, struct buffer *tried)
{
    char self[PATH_MAX];
    if (!realpath("/proc/self/exe", self))
        return false;
    const char *link = symlink_to(self);
    size_t build = build_folder_size(self);
    /* Beside the file itself comes first, as that daemon is of the same version. */
    return try_in(self, folder_size(self, strlen(self)), "rasterd", path, tried) ||
           (build && try_in(self, build, "daemon/rasterd", path, tried)) ||
           (link && try_in(link, folder_size(link, strlen(link)), "rasterd", path, tried));
}

static bool search_path(const char *folders, char *path)
{
    while (*folders) {
        size_t size = strcspn(folders, ":");
        if (size && !try_program(path, folders, size, "/rasterd"))
            return true;
        folders += size + (folders[size] == ':');
    }
    return false;
}

bool locate_daemon(const char *given, char path[PATH_MAX], struct buffer *why)
{
    const char *variable = getenv("RASTERD"), *folders = getenv("PATH");
    if (given)
        return use_named(given, "was given as the daemon", path, why);
    if (variable && *variable)
        return use_named(variable, "$RASTERD names", path, why);

    folders = folders ? folders : "/usr/local/bin:/usr/bin:/bin";
    buffer_printf(why, "cannot find the daemon: install rasterd, or set RASTERD to its path; "
                       "tried $RASTERD (not set), ");
    if (search_beside(path, why) || search_path(folders, path)) {
        why->size = 0;
        return true;
    }
    buffer_printf(why, "and PATH (%s)", folders);
    return false;
}
