/* An 80 x 25 console on the 8275. */
#pragma once

#include <stdbool.h>

/* Returns once the picture is steady, or false if the 8275 does not come up. */
bool console_init(void);
/* Printable ASCII and newlines. The cursor follows at the next interrupt. */
void console_write(const char *text);
/* For this many frames. */
void console_sleep(unsigned count);

/* Belongs on the 8275's interrupt. */
void console_interrupt(void);
/* The frames in which DMA was too slow, which the 8275 blanks. */
unsigned console_underruns(void);
