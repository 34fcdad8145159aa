#include "glue.h"

void pins_sample(const struct board *board, const struct ram *ram, bool second_half,
                 struct pins *pins)
{
    for (enum lm1882_pin pin = 0; pin < LM1882_PINS; pin++)
        pins->level[PIN_SYNC_VCBLANK + pin] = lm1882_pin(&board->sync, pin);
    pins->level[PIN_SYNC_ODD_EVEN] = lm1882_odd_even(&board->sync);
    uint8_t text = text_pins(board, second_half, pins);
    mixer_pins(board, ram, text, vdg_pins(board, pins), pins);
}
