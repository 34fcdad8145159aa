/* The second model's keyboard: its queue, and the Radio-86RK's matrix, 8255 and typist. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ref_keyboard {
    uint8_t queue[256]; /* the oldest first */
    int waiting;
    bool lost, down[256];

    uint8_t latches[3], control; /* the 8255's */
    bool typing;
    uint8_t typed;
    uint64_t typed_for, last_scan;
};

void ref_keyboard_type(struct ref_keyboard *keyboard, uint8_t code);
/* queues is false on the Radio-86RK. */
void ref_keyboard_press(struct ref_keyboard *keyboard, uint8_t code, bool down, bool queues);
uint8_t ref_keyboard_data(struct ref_keyboard *keyboard);
uint8_t ref_keyboard_status(struct ref_keyboard *keyboard);

/* The register is 0 to 3. now and beat are in dots. */
void ref_ppi_write(struct ref_keyboard *keyboard, int reg, uint8_t value);
uint8_t ref_ppi_read(struct ref_keyboard *keyboard, int reg, uint64_t now, uint64_t beat);
