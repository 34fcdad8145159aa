/* libuv's uv_get_constrained_memory() knows only version 1 of control groups before 1.45. */
#include "available_memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "bytes.h"

/* UINT64_MAX if the file is missing, or says "max". */
static uint64_t read_limit(const char *root, const char *group, const char *name)
{
    char path[PATH_MAX + 64], text[32] = "";
    snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return UINT64_MAX;
    uint64_t limit = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
    fclose(file);
    return limit ? limit : UINT64_MAX;
}

/* Cuts the group's path down, a folder at a time. */
static uint64_t least_limit_above(const char *root, char *group, const char *name)
{
    uint64_t least = UINT64_MAX;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        uint64_t limit = read_limit(root, group, name);
        least = MIN(least, limit);
    }
    return least;
}

static uint64_t control_group_limit(void)
{
    FILE *groups = fopen("/proc/self/cgroup", "r");
    if (!groups)
        return UINT64_MAX;
    uint64_t least = UINT64_MAX;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
        uint64_t limit = UINT64_MAX;
        char *version_1 = strstr(line, ":memory:");
        if (starts_with(line, "0::"))
            limit = least_limit_above("/sys/fs/cgroup", line + strlen("0::"), "memory.max");
        else if (version_1)
            limit = least_limit_above("/sys/fs/cgroup/memory", version_1 + strlen(":memory:"),
                                      "memory.limit_in_bytes");
        least = MIN(least, limit);
    }
    fclose(groups);
    return least;
}

static uint64_t process_limit(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

size_t available_memory(void)
{
    const uint64_t limits[] = {
        (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE),
        control_group_limit(),
        process_limit(RLIMIT_AS),
        process_limit(RLIMIT_DATA),
    };
    uint64_t least = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        least = MIN(least, limits[i]);
    return (size_t)least;
}
