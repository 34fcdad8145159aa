#include "screen.h"

#include "fonts.h"

enum {
    FONT_LINE_BYTES = 4,
    FONT_BANK_1 = 128,
};

struct rect screen_write(struct screen *screen, size_t cell, const uint8_t *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        size_t top = (cell + i) / SCREEN_COLUMNS * CELL_HEIGHT;
        const uint8_t *glyph =
            &font_text_rom[(FONT_BANK_1 + text[i]) * CELL_HEIGHT * FONT_LINE_BYTES];
        for (size_t line = 0; line < CELL_HEIGHT; line++)
            screen->ink[top + line][(cell + i) % SCREEN_COLUMNS] = glyph[line * FONT_LINE_BYTES];
    }
    size_t row = cell / SCREEN_COLUMNS, rows = (cell + size - 1) / SCREEN_COLUMNS - row + 1;
    return (struct rect){.x = rows > 1 ? 0 : cell % SCREEN_COLUMNS * CELL_WIDTH,
                         .y = row * CELL_HEIGHT,
                         .width = rows > 1 ? SCREEN_WIDTH : size * CELL_WIDTH,
                         .height = rows * CELL_HEIGHT};
}

bool screen_holds(struct rect area)
{
    return area.x + area.width <= SCREEN_WIDTH && area.y + area.height <= SCREEN_HEIGHT;
}
