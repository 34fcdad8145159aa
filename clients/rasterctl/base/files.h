/* Whole files in and out. An int is 0 or an errno value. */
#pragma once

#include "bytes.h"

/* Adds the bytes to out. Past max of them it gives up with EFBIG, so that /dev/zero ends. */
int file_read(const char *path, size_t max, struct buffer *out);
/* As file_read(), with "-" for standard input; and what to call either in a message. */
int input_read(const char *path, size_t max, struct buffer *out);
const char *input_name(const char *path);

/* Whether both paths lead to one file, which exists. */
bool file_is_same(const char *path, const char *other_path);

/* Makes the folders that lead to a file. The write that follows will tell of any failure. */
void make_folders_for(const char *path);

int write_all(int descriptor, const void *bytes, size_t size);
/* If this fails, a file that was there is as it was. */
int file_replace(const char *path, const void *bytes, size_t size);
