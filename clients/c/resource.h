/* What the library reads from the daemon's resources for its own use. */
#pragma once

#include "rasterd.h"

/* Flushes, which makes the board if need be, and sets the client's clock and knows_clock. */
enum rasterd_result resource_learn_clock(struct rasterd *client);
/* Asks the daemon whether the board has a CPU. */
enum rasterd_result resource_learn_cpu(struct rasterd *client, bool *has_cpu);
/* Whether the client's unanswered RUN waits for a clock that another client holds. It asks on a
 * second connection, for a few seconds at most, and is false if that fails. */
bool resource_is_paused(const struct rasterd *client);
