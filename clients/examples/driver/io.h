/* All that the driver asks of its machine. On real hardware these are a few instructions each;
 * test_console.c makes them of librasterd. */
#pragma once

#include <stdint.h>

uint8_t inb(uint8_t port);
void outb(uint8_t value, uint8_t port);
/* Sleeps until the interrupt handler has run. */
void halt(void);

extern volatile uint8_t *video_memory;
