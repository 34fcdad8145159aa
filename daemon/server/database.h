/* The state folder: boards in SQLite. See docs/storage.md. One thread at a time may use it. */
#pragma once

#include "errand.h"

struct database;

/* Makes the folder if need be, locks it, and tells the service of the boards in it. */
struct database *database_open(const char *folder, struct service *service, struct fault *fault);
void database_close(struct database *database);

/* Compresses what a save will write, which database_run() would otherwise do while every other
 * board waits. It needs no database, so any thread may call it. */
void database_pack(struct errand *errand);
size_t database_unpacked_size(const struct errand *errand);

/* Blocks until the batch is done, with its writes in one commit. It calls nothing in the service.
 */
void database_run(struct database *database, struct errand *errands);
