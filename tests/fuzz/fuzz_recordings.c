/* Recordings, and then the board that one gives. */
#include "saved.h"

void fuzz_one(struct reader input)
{
    saved_fuzz_one(ARCHIVE_RECORDING, input);
}

void fuzz_seeds(void)
{
    saved_seeds(ARCHIVE_RECORDING);
}
