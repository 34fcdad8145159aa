/* A small computer around the board, with libz80ex as its CPU.
 *
 *     0000-3FFF  ROM        ports 00-EF  the board
 *     4000-7FFF  RAM        port  F0     the next byte of standard input
 *     8000-FFFF  the board's display RAM, from its address 0
 *                           port  F1     bit 0: there is such a byte; bit 1: the input has ended
 *
 * The CPU leads. Each of its accesses is put at the dot that its cycles have reached, and the paced
 * clock keeps the two from running ahead of the wall. A HALT with interrupts off ends the program.
 */
#include <errno.h>
#include <poll.h>
#include <rasterd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <z80ex/z80ex.h>

enum {
    ROM_SIZE = 0x4000,
    VIDEO = 0x8000,
    SERIAL_DATA = 0xF0,
    SERIAL_STATUS = 0xF1,
    DOTS_PER_STATE = 12, /* 2.1 MHz, from a dot clock of 25.175 MHz */
    /* Each look at the interrupt line is a round trip, so a busy CPU sees it up to this late. */
    STATES_PER_LOOK = 500,
};

struct computer {
    struct rasterd *board;
    Z80EX_CONTEXT *cpu;
    uint8_t memory[0x10000];
    uint64_t dots_owed; /* that the CPU is ahead of the board */
    bool interrupt;
    uint8_t serial_byte;
    bool serial_ready, serial_ended;
};

static void catch_up(struct computer *computer)
{
    rasterd_delay(computer->board, computer->dots_owed);
    computer->dots_owed = 0;
}

static uint8_t serial_status(struct computer *computer)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (!computer->serial_ready && !computer->serial_ended && poll(&input, 1, 0) > 0) {
        computer->serial_ready = read(STDIN_FILENO, &computer->serial_byte, 1) == 1;
        computer->serial_ended = !computer->serial_ready;
    }
    return (uint8_t)(computer->serial_ready | computer->serial_ended << 1);
}

static Z80EX_BYTE read_memory(Z80EX_CONTEXT *cpu, Z80EX_WORD address, int m1, void *context)
{
    (void)cpu, (void)m1;
    return ((struct computer *)context)->memory[address];
}

static void write_memory(Z80EX_CONTEXT *cpu, Z80EX_WORD address, Z80EX_BYTE value, void *context)
{
    (void)cpu;
    struct computer *computer = context;
    if (address >= ROM_SIZE)
        computer->memory[address] = value;
    if (address >= VIDEO) {
        catch_up(computer);
        rasterd_store(computer->board, address - VIDEO, &value, 1);
    }
}

static Z80EX_BYTE read_port(Z80EX_CONTEXT *cpu, Z80EX_WORD address, void *context)
{
    (void)cpu;
    struct computer *computer = context;
    uint8_t port = (uint8_t)address;
    if (port == SERIAL_STATUS)
        return serial_status(computer);
    if (port == SERIAL_DATA) {
        computer->serial_ready = false;
        return computer->serial_byte;
    }
    if (port == RASTERD_PORT_CRTC_STATUS)
        computer->interrupt = false;
    catch_up(computer);
    return rasterd_inb(computer->board, port);
}

static void write_port(Z80EX_CONTEXT *cpu, Z80EX_WORD address, Z80EX_BYTE value, void *context)
{
    (void)cpu;
    struct computer *computer = context;
    catch_up(computer);
    rasterd_outb(computer->board, (uint8_t)address, value);
}

static Z80EX_BYTE read_vector(Z80EX_CONTEXT *cpu, void *context)
{
    (void)cpu, (void)context;
    return 0xFF; /* RST 7 */
}

/* Until it is time to look at the interrupt line, or the CPU has halted. */
static void run_cpu(struct computer *computer)
{
    for (int states = 0; states < STATES_PER_LOOK;) {
        int taken = computer->interrupt ? z80ex_int(computer->cpu) : 0;
        if (!taken)
            taken = z80ex_step(computer->cpu);
        states += taken;
        computer->dots_owed += (uint64_t)taken * DOTS_PER_STATE;
        if (z80ex_doing_halt(computer->cpu))
            return;
    }
}

static enum rasterd_result run(struct computer *computer)
{
    for (;;) {
        run_cpu(computer);
        catch_up(computer);
        bool halted = z80ex_doing_halt(computer->cpu);
        if (halted && !z80ex_get_reg(computer->cpu, regIFF1))
            return rasterd_flush(computer->board);

        /* A halted CPU sleeps right up to the interrupt's dot. */
        struct rasterd_outcome now;
        enum rasterd_until until = halted ? RASTERD_UNTIL_EVENT : RASTERD_UNTIL_DOTS;
        enum rasterd_result result =
            rasterd_wait(computer->board, until, 0, RASTERD_STATUS_IRQ, &now);
        if (result)
            return result;
        computer->interrupt = now.status & RASTERD_STATUS_IRQ;
    }
}

static bool load_rom(struct computer *computer, const char *path)
{
    FILE *file = fopen(path, "rb");
    size_t size = file ? fread(computer->memory, 1, ROM_SIZE + 1, file) : 0;
    bool fits = size > 0 && size <= ROM_SIZE;
    if (!fits)
        fprintf(stderr, "computer: %s: %s\n", path,
                !file || ferror(file) ? strerror(errno) : "a ROM has from 1 to 16384 bytes");
    if (file)
        fclose(file);
    return fits;
}

static enum rasterd_result switch_on(struct computer *computer, const char *board)
{
    enum rasterd_result result = rasterd_connect(computer->board, getenv("RASTERD_SERVER"), board);
    if (!result)
        result = rasterd_clock(computer->board, RASTERD_CLOCK_PACED);
    if (result)
        return result;
    rasterd_set_inb_dots(computer->board, 0); /* the CPU's own cycles are all the time there is */
    rasterd_power(computer->board);
    return run(computer);
}

int main(int argc, char **argv)
{
    static struct computer computer;
    if (argc < 2 || argc > 3) {
        fputs("Usage: computer ROM [BOARD]\n"
              "The board is \"cpu\" unless named, on the daemon at $RASTERD_SERVER or "
              "127.0.0.1:8275.\n",
              stderr);
        return 2;
    }
    if (!load_rom(&computer, argv[1]))
        return 2;
    computer.board = rasterd_create();
    computer.cpu = z80ex_create(read_memory, &computer, write_memory, &computer, read_port,
                                &computer, write_port, &computer, read_vector, NULL);
    enum rasterd_result result = switch_on(&computer, argc > 2 ? argv[2] : "cpu");
    if (result)
        fprintf(stderr, "computer: %s\n", rasterd_error_message(computer.board));
    z80ex_destroy(computer.cpu);
    rasterd_destroy(computer.board);
    return result ? 2 : 0;
}
