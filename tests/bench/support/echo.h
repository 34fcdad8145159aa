/* The reference for a round trip: a libuv server that sends back what it reads. */
#pragma once

#include "process.h"

/* In a process of its own, for one client. It has no HTTP port. */
struct daemon echo_start(void);
