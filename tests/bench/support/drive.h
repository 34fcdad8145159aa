/* A stepped board, driven without a daemon. */
#pragma once

#include "machine.h"

/* A board that the script has set up, and that has run until its picture is steady. */
struct machine *drive_create(const char *script);
/* Carries out one operation; a RUN, to its end. */
void drive(struct machine *machine, struct op op);
