/* The driver's unit test. It needs no running daemon, and no test framework. */
#include <rasterd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console.h"
#include "io.h"

static struct rasterd *board;

static void check(bool holds, const char *claim, int line)
{
    if (holds)
        return;
    fprintf(stderr, "%s:%d: failed: %s\n%s\n", __FILE__, line, claim, rasterd_error_message(board));
    exit(EXIT_FAILURE);
}

#define CHECK(claim) check(claim, #claim, __LINE__)

/* ---- io.h ---- */

volatile uint8_t *video_memory;

uint8_t inb(uint8_t port)
{
    return rasterd_inb(board, port);
}

void outb(uint8_t value, uint8_t port)
{
    rasterd_outb(board, port, value);
}

static bool interrupt_once(struct rasterd *client, const struct rasterd_outcome *at, void *context)
{
    (void)client, (void)at, (void)context;
    console_interrupt();
    return false;
}

void halt(void)
{
    CHECK(!rasterd_wait_interrupts(board, RASTERD_STATUS_IRQ, interrupt_once, NULL));
}

/* ---- The tests ---- */

static const char *screen(void)
{
    const char *text;
    CHECK(!rasterd_wait_frames(board, 2));
    CHECK(!rasterd_get_text(board, &text));
    return text;
}

static uint32_t colour_of_cell(unsigned column, unsigned row)
{
    uint32_t rgb;
    CHECK(!rasterd_wait_frames(board, 2));
    CHECK(!rasterd_get_pixel(board, 8 * column + 4, 16 * row + 8, &rgb));
    return rgb;
}

static void text_shows(void)
{
    console_write("Hello,\n  world\xFF");
    CHECK(strcmp(screen(), "Hello,\n  world?\n") == 0);
}

static void the_screen_scrolls(void)
{
    console_write("first\nsecond");
    for (int line = 0; line < 24; line++)
        console_write("\n");
    CHECK(strcmp(screen(), "second\n") == 0);
}

static void the_cursor_moves_in_the_interrupt(void)
{
    console_write("\nab");
    CHECK(colour_of_cell(2, 1) == 0x000044);
    console_sleep(1);
    CHECK(colour_of_cell(2, 1) == 0xFFFFFF);
}

static void sleeping_takes_whole_frames(void)
{
    struct rasterd_outcome before, after;
    console_sleep(1);
    CHECK(!rasterd_wait(board, RASTERD_UNTIL_DOTS, 0, 0, &before));
    console_sleep(70);
    CHECK(!rasterd_wait(board, RASTERD_UNTIL_DOTS, 0, 0, &after));
    CHECK(after.time - before.time == 70 * 800 * 448);
    CHECK(console_underruns() == 0);
}

static void an_underrun_is_counted(void)
{
    rasterd_outb(board, RASTERD_PORT_DMA_MODE, 0);
    console_sleep(3);
    CHECK(console_underruns() >= 2);
}

static void give_up(struct rasterd *client, void *context)
{
    (void)context;
    CHECK(!rasterd_error(client));
}

int main(void)
{
    void (*const tests[])(void) = {text_shows, the_screen_scrolls,
                                   the_cursor_moves_in_the_interrupt, sleeping_takes_whole_frames,
                                   an_underrun_is_counted};
    const size_t count = sizeof tests / sizeof *tests;
    board = rasterd_create();
    rasterd_set_error_handler(board, give_up, NULL);
    for (size_t i = 0; i < count; i++) {
        CHECK(!rasterd_connect_private(board));
        video_memory = rasterd_shadow(board, 0, 80 * 25);
        CHECK(video_memory && console_init());
        tests[i]();
    }
    rasterd_destroy(board);
    printf("%zu tests passed\n", count);
    return EXIT_SUCCESS;
}
