/* A file with a program for the board's CPU, made into the operations that load it.
 * See docs/test-authors/testing.md#program-files. */
#pragma once

#include "bytes.h"
#include "fault.h"

enum {
    PROGRAM_FILE_MAX = 4 << 20, /* holds the whole memory as Intel HEX */
    PROGRAM_NO_ADDRESS = -1,
};

/* Appends the STOREs of an Intel HEX file, a Radio-86RK tape or raw bytes, and then a START if the
 * file says where to start. Only raw bytes take an address, and they need one. The file's name
 * tells its kind, or else its content does. A failure appends nothing, and its message leaves the
 * name out. */
bool program_read(struct buffer *ops, const char *name, struct reader file, int64_t address,
                  struct fault *fault);

/* In any letter case. */
bool name_ends_with(const char *name, const char *ending);
/* Whether the name is that of assembly source, which the script compiler reads and not we. */
bool program_is_assembly(const char *name);
/* Whether the name is that of Intel HEX, a tape or raw bytes. */
bool program_is_named(const char *name);
/* Fails, as program_read() does for HEX and tapes, if such source is given an address. */
bool program_check_no_address(int64_t address, struct fault *fault);
/* Whether a file that is written under this name should have raw bytes, and not Intel HEX. */
bool program_is_named_raw(const char *name);
