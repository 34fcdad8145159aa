#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int read_all(int descriptor, size_t max, struct buffer *out)
{
    for (size_t total = 0; total <= max;) {
        uint8_t block[65536];
        ssize_t got = read(descriptor, block, sizeof block);
        if (got <= 0)
            return got ? errno : 0;
        buffer_put(out, block, (size_t)got);
        total += (size_t)got;
    }
    return EFBIG;
}

int file_read(const char *path, size_t max, struct buffer *out)
{
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return errno;
    int error = read_all(descriptor, max, out);
    close(descriptor);
    return error;
}

int input_read(const char *path, size_t max, struct buffer *out)
{
    return strcmp(path, "-") == 0 ? read_all(STDIN_FILENO, max, out) : file_read(path, max, out);
}

const char *input_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

bool file_is_same(const char *path, const char *other_path)
{
    struct stat file, other;
    return stat(path, &file) == 0 && stat(other_path, &other) == 0 && S_ISREG(file.st_mode) &&
           file.st_dev == other.st_dev && file.st_ino == other.st_ino;
}

void make_folders_for(const char *path)
{
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        char *folder = strndup(path, (size_t)(slash - path));
        mkdir(folder, 0777);
        free(folder);
    }
}

int write_all(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const uint8_t *)bytes + done, size - done);
        if (written < 0)
            return errno;
        done += (size_t)written;
    }
    return 0;
}

static int write_and_close(int descriptor, const void *bytes, size_t size)
{
    if (descriptor < 0)
        return errno;
    int error = write_all(descriptor, bytes, size);
    return close(descriptor) < 0 && !error ? errno : error;
}

static int write_beside_and_rename(const char *path, mode_t mode, const void *bytes, size_t size)
{
    const char *slash = strrchr(path, '/');
    char *temporary =
        must_printf("%.*s.rasterctl-XXXXXX", slash ? (int)(slash + 1 - path) : 0, path);
    int descriptor = mkstemp(temporary);
    if (descriptor >= 0)
        fchmod(descriptor, mode); /* some file systems have no modes, which is no failure */
    int error = write_and_close(descriptor, bytes, size);
    if (!error && rename(temporary, path) < 0)
        error = errno;
    if (error && descriptor >= 0)
        unlink(temporary);
    free(temporary);
    return error;
}

static mode_t new_file_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool is_standard_output(const struct stat *file)
{
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file->st_dev &&
           output.st_ino == file->st_ino;
}

int file_replace(const char *path, const void *bytes, size_t size)
{
    struct stat old;
    if (stat(path, &old) < 0)
        return errno == ENOENT ? write_beside_and_rename(path, new_file_mode(), bytes, size)
                               : errno;
    /* Devices, pipes and /dev/stdout must be written, never renamed over. */
    if (is_standard_output(&old))
        return write_all(STDOUT_FILENO, bytes, size);
    if (!S_ISREG(old.st_mode))
        return write_and_close(open(path, O_WRONLY), bytes, size);
    if (access(path, W_OK) < 0)
        return errno;

    char *target = realpath(path, NULL); /* a symbolic link stays one */
    if (!target)
        return errno;
    int error = write_beside_and_rename(target, old.st_mode & 0777, bytes, size);
    free(target);
    return error;
}
