/* Keeps the failures of boards that are in this process: a grading's, or one that is made again. */
#pragma once

#include "postmortem.h"
#include "run.h"

/* As failure_files_keep(), for the expectation that failed, which may be NULL. */
void local_board_keep(struct failure_files *files, struct report *report, struct machine *machine,
                      const struct expectation *expectation);
/* For a test that has timed out. Makes its board again, up to some way into the request that did
 * not end, and keeps that. */
void local_board_keep_trail(struct failure_files *files, struct report *report,
                            const struct trail *trail);
