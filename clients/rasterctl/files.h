/* Whole files in and out. Each function returns 0 or an errno value. */
#pragma once

#include "bytes.h"

/* Add the bytes to out. Past max of them they give up with EFBIG, so that /dev/zero ends. */
int read_all(int descriptor, size_t max, struct buffer *out);
int file_read(const char *path, size_t max, struct buffer *out);

int write_all(int descriptor, const void *bytes, size_t size);
/* If this fails, a file that was there is as it was. */
int file_replace(const char *path, const void *bytes, size_t size);
