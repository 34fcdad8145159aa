/* Nothing here knows that the board is simulated. */
#include "console.h"

#include "io.h"
#include "rasterd_ports.h"

enum {
    COLUMNS = 80,
    ROWS = 25,
    CELLS = COLUMNS * ROWS
};
enum {
    RESET = 0x00,
    START_DISPLAY = 0x20,
    BURSTS_OF_8 = 0x03,
    LOAD_CURSOR = 0x80,
    PRESET = 0xE0
};
enum {
    STATUS_IR = 0x20,
    STATUS_DU = 0x02
};
enum {
    POLLS_MAX = 30000
}; /* over two frames, at about a microsecond each */

static volatile unsigned cursor, frames, underruns;

static void out_wide(uint32_t value, uint8_t port, unsigned bytes)
{
    for (unsigned i = 0; i < bytes; i++)
        outb((uint8_t)(value >> 8 * i), (uint8_t)(port + i));
}

static void set_up_board(void)
{
    out_wide(25175000, RASTERD_PORT_BOARD_CLOCK, 4);
    outb(0, RASTERD_PORT_BOARD_SOURCE);       /* text */
    outb(0x88, RASTERD_PORT_SHIFTER_PROG);    /* cells of 8 dots */
    outb(0x21, RASTERD_PORT_SHIFTER_CONTROL); /* the 8 x 16 font */

    static const uint8_t paper_and_ink[] = {0, 0, 4, 15, 15, 15};
    outb(0, RASTERD_PORT_DAC_RESET);
    outb(0xFF, RASTERD_PORT_DAC_BLINKMASK); /* or every colour blinks */
    outb(0, RASTERD_PORT_DAC_ADDRESS);
    for (unsigned i = 0; i < sizeof paper_and_ink; i++)
        outb(paper_and_ink[i], RASTERD_PORT_DAC_COLOR);

    out_wide(0, RASTERD_PORT_DMA_ADDRESS, 3);
    outb(1, RASTERD_PORT_DMA_MODE); /* rewind in every frame */
}

static void place_cursor(void)
{
    unsigned cell = cursor;
    outb(LOAD_CURSOR, RASTERD_PORT_CRTC_COMMAND);
    outb((uint8_t)(cell % COLUMNS), RASTERD_PORT_CRTC_PARAM);
    outb((uint8_t)(cell / COLUMNS), RASTERD_PORT_CRTC_PARAM);
}

bool console_init(void)
{
    cursor = frames = underruns = 0;
    for (unsigned cell = 0; cell < CELLS; cell++)
        video_memory[cell] = ' ';
    set_up_board();

    outb(RESET, RASTERD_PORT_CRTC_COMMAND);
    outb(COLUMNS - 1, RASTERD_PORT_CRTC_PARAM);
    outb(0x80 | (ROWS - 1), RASTERD_PORT_CRTC_PARAM); /* and 3 rows of retrace */
    outb(0xDF, RASTERD_PORT_CRTC_PARAM);              /* underline on line 13 of 16 */
    outb(0x69, RASTERD_PORT_CRTC_PARAM);              /* a steady block; 20 cells of retrace */
    place_cursor();
    outb(PRESET, RASTERD_PORT_CRTC_COMMAND);
    outb(START_DISPLAY | BURSTS_OF_8, RASTERD_PORT_CRTC_COMMAND);

    /* The last row of the first frame shows that the chip is there, and clocked. */
    for (unsigned polls = 0; polls < POLLS_MAX; polls++) {
        uint8_t status = inb(RASTERD_PORT_CRTC_STATUS);
        if (status & STATUS_IR)
            return !(status & STATUS_DU); /* an empty bus reads as all ones */
    }
    return false;
}

static void scroll(void)
{
    for (unsigned cell = 0; cell < CELLS; cell++)
        video_memory[cell] = cell < CELLS - COLUMNS ? video_memory[cell + COLUMNS] : ' ';
}

void console_write(const char *text)
{
    for (; *text; text++) {
        unsigned next = cursor + 1;
        if (*text == '\n')
            next = (cursor / COLUMNS + 1) * COLUMNS;
        else /* The 8275 would take a byte above 0x7F for an attribute. */
            video_memory[cursor] = *text >= ' ' && *text <= '~' ? (uint8_t)*text : '?';
        if (next == CELLS) {
            scroll();
            next -= COLUMNS;
        }
        cursor = next;
    }
}

void console_sleep(unsigned count)
{
    for (unsigned start = frames; frames - start < count;)
        halt();
}

void console_interrupt(void)
{
    uint8_t status = inb(RASTERD_PORT_CRTC_STATUS); /* which takes the interrupt away */
    if (status & STATUS_DU)
        underruns++;
    place_cursor();
    frames++;
}

unsigned console_underruns(void)
{
    return underruns;
}
