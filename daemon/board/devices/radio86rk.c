/* The Radio-86RK's address decoder, 8255 and key matrix. cells.c has the wiring of its font. */
#include <string.h>

#include "glue.h"

struct cpu_target radio86rk_decode(uint16_t address, bool is_write)
{
    if (address < RADIO86RK_RAM_SIZE)
        return (struct cpu_target){CPU_REACHES_MEMORY, address};
    if (address >= 0xE000 && !is_write)
        return (struct cpu_target){CPU_REACHES_MEMORY, RADIO86RK_ROM | address};
    if (address < 0xA000)
        return (struct cpu_target){CPU_REACHES_PORT, PORT_PPI_A + (address & 3)};
    if (address >= 0xC000 && address < 0xE000)
        return (struct cpu_target){CPU_REACHES_PORT, PORT_CRTC_PARAM + (address & 1)};
    if (address >= 0xE000 && PORT_DMAC_ADDRESS0 + (address & 0xF) <= PORT_DMAC_MODE)
        return (struct cpu_target){CPU_REACHES_PORT, PORT_DMAC_ADDRESS0 + (address & 0xF)};
    return (struct cpu_target){CPU_REACHES_NOTHING, 0};
}

/* ---- The matrix ---- */

/* Bit 8 x column + row for each switch that is closed, and the same for port C's lines. */
struct switches {
    uint64_t matrix;
    uint8_t port_c;
};

enum {
    C_SHIFT = 0x20,
    C_CTRL = 0x40,
    C_RUS_LAT = 0x80,
};

// clang-format off
static const uint8_t matrix[64] = {
    KEY_HOME, KEY_CLEAR,     KEY_ESCAPE, KEY_F1,        KEY_F2,   KEY_F3, KEY_F4,    KEY_F5,
    KEY_TAB,  KEY_LINE_FEED, KEY_ENTER,  KEY_BACKSPACE, KEY_LEFT, KEY_UP, KEY_RIGHT, KEY_DOWN,
    '0', '1', '2', '3', '4',  '5', '6', '7',
    '8', '9', ':', ';', ',',  '-', '.', '/',
    '@', 'A', 'B', 'C', 'D',  'E', 'F', 'G',
    'H', 'I', 'J', 'K', 'L',  'M', 'N', 'O',
    'P', 'Q', 'R', 'S', 'T',  'U', 'V', 'W',
    'X', 'Y', 'Z', '[', '\\', ']', '^', KEY_SPACE,
};
// clang-format on

static bool close_switch(struct switches *switches, uint8_t key)
{
    const uint8_t *place = memchr(matrix, key, sizeof matrix);
    if (place)
        switches->matrix |= (uint64_t)1 << (place - matrix);
    return place;
}

/* Closes the switches that make a code. Shift flips bit 4 of a digit or a sign, and sets bit 5 from
 * @ on. Nothing makes an underscore, whose place Space has. */
static void press(struct switches *switches, uint8_t code)
{
    uint8_t key = code == KEY_DELETE ? KEY_BACKSPACE : code == 0x1F ? KEY_CLEAR : code;
    if (close_switch(switches, keyboard_capital(key)) || key == '_')
        return;
    if (key < ' ') {
        switches->port_c |= C_CTRL;
        close_switch(switches, key + '@');
    } else if (key < KEY_DELETE) {
        switches->port_c |= C_SHIFT;
        close_switch(switches, key < '@' ? key ^ 0x10 : key - 0x20);
    } else if (key >= KEY_SHIFT && key <= KEY_RUS_LAT) {
        switches->port_c |= C_SHIFT << (key - KEY_SHIFT);
    }
}

/* ---- The typist ----
 *
 * The monitor takes a key once it has been down for 40 to 50 ms, and repeats it after about 450.
 * Four beats are 74 ms at the machine's own clock. Only time spent scanning counts, so no key
 * is lost while a program is busy. */

enum {
    BEAT_STATES = 32768,
    DOWN_BEATS = 4,
    PAUSE_BEATS = 1,
};

static uint64_t beat_dots(const struct board *board)
{
    uint32_t cpu_hz = board_latch(board, PORT_CPU_CLOCK, 4);
    return MAX((uint64_t)BEAT_STATES * board_clock_hz(board) / MAX(cpu_hz, 1), 1);
}

bool radio86rk_is_typing(const struct board *board)
{
    return board_is_radio86rk(board) &&
           (board->radio86rk.typist.busy || keyboard_has_key(&board->keyboard));
}

static void note_scan(struct board *board)
{
    struct radio86rk_typist *typist = &board->radio86rk.typist;
    uint64_t beat = beat_dots(board), now = board->counters.time;
    typist->scanned += MIN(now - typist->last_scan, beat);
    typist->last_scan = now;
    if (typist->busy && typist->scanned < (DOWN_BEATS + PAUSE_BEATS) * beat)
        return;
    memset(typist, 0, sizeof *typist);
    if (keyboard_has_key(&board->keyboard)) {
        typist->busy = true;
        typist->key = keyboard_remove_key(&board->keyboard);
        typist->last_scan = now;
    }
}

static struct switches closed_switches(const struct board *board)
{
    const struct radio86rk_typist *typist = &board->radio86rk.typist;
    struct switches switches = {0};
    if (typist->busy)
        press(&switches, typist->key);
    /* Shift and Ctrl stay down in the pause, as a program reads them after the rows. */
    if (typist->busy && typist->scanned >= DOWN_BEATS * beat_dots(board))
        switches.matrix = 0;
    for (size_t word = 0; word < COUNT_OF(board->keyboard.down); word++)
        for (uint64_t down = board->keyboard.down[word]; down; down &= down - 1)
            press(&switches, (uint8_t)(64 * word + (unsigned)__builtin_ctzll(down)));
    return switches;
}

/* ---- The 8255, in mode 0 ---- */

enum ppi_port {
    PPI_A,
    PPI_B,
    PPI_C,
};

/* The control word. With its top bit clear, it sets or resets one bit of port C. */
enum {
    PPI_C_LOW_IN = 0x01,
    PPI_B_IN = 0x02,
    PPI_C_HIGH_IN = 0x08,
    PPI_A_IN = 0x10,
    PPI_MODE_SET = 0x80,
};

static uint8_t input_lines(const struct radio86rk *rk, enum ppi_port port)
{
    if (port == PPI_C)
        return (rk->ppi_mode & PPI_C_HIGH_IN ? 0xF0 : 0) | (rk->ppi_mode & PPI_C_LOW_IN ? 0x0F : 0);
    return rk->ppi_mode & (port == PPI_A ? PPI_A_IN : PPI_B_IN) ? 0xFF : 0;
}

/* The lines of a port that the keys pull low. All others float high. */
static uint8_t pulled_low(const struct board *board, enum ppi_port port)
{
    const struct radio86rk *rk = &board->radio86rk;
    struct switches switches = closed_switches(board);
    if (port != PPI_B)
        return port == PPI_C ? switches.port_c : 0;
    uint8_t columns = rk->ppi_output[PPI_A] | input_lines(rk, PPI_A), rows = 0;
    for (; switches.matrix; switches.matrix >>= 8, columns >>= 1)
        if (!(columns & 1))
            rows |= (uint8_t)switches.matrix;
    return rows;
}

static void read_port(struct board *board, struct bus_cycle *cycle)
{
    enum ppi_port port = (enum ppi_port)(cycle->port - PORT_PPI_A);
    if (port == PPI_B && radio86rk_is_typing(board))
        note_scan(board);
    uint8_t inputs = input_lines(&board->radio86rk, port);
    cycle->value =
        (inputs & ~pulled_low(board, port)) | (~inputs & board->radio86rk.ppi_output[port]);
}

static void write_port(struct board *board, struct bus_cycle *cycle)
{
    board->radio86rk.ppi_output[cycle->port - PORT_PPI_A] = cycle->value;
}

static void write_control(struct board *board, struct bus_cycle *cycle)
{
    struct radio86rk *rk = &board->radio86rk;
    uint8_t *port_c = &rk->ppi_output[PPI_C], bit = 1 << (cycle->value >> 1 & 7);
    if (cycle->value & PPI_MODE_SET) {
        rk->ppi_mode = cycle->value;
        memset(rk->ppi_output, 0, sizeof rk->ppi_output);
    } else {
        *port_c = cycle->value & 1 ? *port_c | bit : *port_c & ~bit;
    }
}

/* ---- Fitting ---- */

static void write_bytes(struct board *board, enum port_number port, uint32_t value, unsigned bytes)
{
    for (unsigned i = 0; i < bytes; i++)
        bus_write(board, &(struct bus_cycle){.port = port + i, .value = (uint8_t)(value >> 8 * i)});
}

/* The machine has no palette: VIDEO alone lights a dot. Colours that are there already stay. */
static void set_grey_ink(struct hd153108 *dac)
{
    enum {
        TEXT_COLORS = 16,
        GREY = 0xCCC,
    };
    for (unsigned pd = 0; pd < TEXT_COLORS; pd++)
        if (dac->colors[pd])
            return;
    for (unsigned pd = PD_VIDEO; pd < TEXT_COLORS; pd += 2)
        dac->colors[pd] = GREY;
    dac->blink_mask = 0xFF;
}

void radio86rk_fit(struct board *board)
{
    memset(&board->radio86rk, 0, sizeof board->radio86rk);
    if (!board_is_radio86rk(board))
        return;
    /* As the monitor leaves it, so that a program can be started without one †. */
    board->radio86rk.ppi_mode = PPI_MODE_SET | PPI_C_HIGH_IN | PPI_B_IN;
    write_bytes(board, PORT_BOARD_SOURCE, SOURCE_TEXT, 1);
    write_bytes(board, PORT_BOARD_CLOCK, 8000000, 4);
    write_bytes(board, PORT_SHIFTER_PROG, 0x66, 1); /* RCLK and the default width are 6 dots */
    write_bytes(board, PORT_SHIFTER_CONTROL, SHIFTER_WDEF, 1);
    write_bytes(board, PORT_SHIFTER_TAB, 0, 1);
    set_grey_ink(&board->dac);
}

/* ---- The descriptor ---- */

static const struct device_port device_ports[] = {
    {PORT_PPI_A, .write = write_port, .read = read_port},
    {PORT_PPI_B, .write = write_port, .read = read_port},
    {PORT_PPI_C, .write = write_port, .read = read_port},
    {PORT_PPI_CONTROL, .write = write_control},
};

// clang-format off
static const struct saved_field fields[] = {
    SAVED_ONE(1400, radio86rk.ppi_mode, PPI_MODE_SET, 0xFF),
    SAVED_EACH(1401, radio86rk.ppi_output, [0], 0, 0xFF),
    SAVED_ONE(1402, radio86rk.typist.busy, 0, 1),
    SAVED_ONE(1403, radio86rk.typist.key, 0, KEY_SHIFT - 1),
    SAVED_ONE(1404, radio86rk.typist.scanned, 0, BOARD_TIME_MAX),
    SAVED_ONE(1405, radio86rk.typist.last_scan, 0, BOARD_TIME_MAX),
};
// clang-format on

/* It decides how the font is wired. */
static const struct board_member picture_settings[] = {BOARD_MEMBER(fitted)};

const struct device radio86rk_device = {
    .is_fitted = board_is_radio86rk,
    .ports = ALL_OF(device_ports),
    .fields = ALL_OF(fields),
    .picture_settings = ALL_OF(picture_settings),
};
