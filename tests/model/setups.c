/* Random set-ups that give a picture. No expression here draws two random numbers, because C leaves
 * their order open and a seed must mean the same to every compiler. */
#include "author.h"

int plain_byte(struct author *author, int flavour)
{
    (void)flavour;
    return any_byte(author);
}

/* The flavour's digits, in base 4, say how common attributes, graphics and end codes are. */
int text_byte(struct author *author, int flavour)
{
    static const int attributes[] = {40, 6, 3, 1}, graphics[] = {100, 20, 6, 3};
    static const int ends[] = {100000, 300, 40, 6};
    if (one_in(author, ends[flavour / 16 % 4]))
        return between(author, 0xF0, one_in(author, 2) ? 0xF1 : 0xF3);
    if (one_in(author, graphics[flavour / 4 % 4]))
        return one_in(author, 12) ? between(author, 0xF4, 0xFF) : between(author, 0xC0, 0xEF);
    if (one_in(author, attributes[flavour % 4]))
        return between(author, 0x80, 0xBF);
    return one_in(author, 8) ? 0x09 : between(author, 0, 0x7F);
}

static void store(struct author *author, uint32_t address, uint32_t size)
{
    emit_bytes(author, (struct op){.code = OP_STORE, .address = address, .size = size}, plain_byte,
               0);
}

/* Sets an address register, at times to where fetches wrap, and returns the RAM that it names. */
static uint32_t set_base(struct author *author, int port, uint32_t usual)
{
    uint32_t base = usual;
    if (one_in(author, 8))
        base = 0x1000000 - between(author, 1, 60);
    else if (one_in(author, 8))
        base = between(author, 0, 0xFFFFFF);
    if (base)
        emit_wide(author, port, base);
    return base % MEMORY_DISPLAY_SIZE;
}

void set_up_dac(struct author *author)
{
    emit_bytes(author, (struct op){.code = OP_OUTS, .port = PORT_DAC_COLOR, .size = 768},
               plain_byte, 0);
    emit_bytes(author, (struct op){.code = OP_OUTS, .port = PORT_DAC_OVERLAY, .size = 12},
               plain_byte, 0);
    emit_out(author, PORT_DAC_BLINKMASK, one_in(author, 3) ? any_byte(author) : 0xFF);
    int control = any_byte(author);
    emit_out(author, PORT_DAC_CONTROL, one_in(author, 3) ? control : control & 0xFC);
    if (one_in(author, 3))
        emit_out(author, PORT_DAC_BLINKTIME, any_byte(author));
    if (one_in(author, 8))
        emit_out(author, PORT_DAC_READMASK, any_byte(author));
    if (one_in(author, 4))
        emit_out(author, PORT_DAC_BSEL, any_byte(author));
}

void set_up_format(struct author *author, bool full_size)
{
    int h = mostly(author, 1, 10, 40), r = mostly(author, 1, 4, 8), l = mostly(author, 1, 4, 16);
    int v = mostly(author, 1, 2, 4), z = mostly(author, 1, 3, 16);
    if (full_size) {
        h = between(author, 64, 80);
        r = between(author, 25, 30);
        l = between(author, 10, 16);
    } else if (one_in(author, 12)) {
        h = between(author, 78, 128);
    } else if (one_in(author, 14)) {
        r = 64;
        h = between(author, 1, 3);
    } else if (one_in(author, 5)) {
        l = between(author, 5, 16);
    }
    if (one_in(author, 8))
        z = between(author, 4, 16);
    int u = mostly(author, 0, l - 1, 15), spaced = one_in(author, 6);
    int bursts = between(author, 0, one_in(author, 2) ? 31 : 3);
    if (!full_size && author->seed % 3 == 0) {
        /* These seeds take every underline and every burst in turn, with room for them. */
        u = (int)(author->seed % 16);
        l = between(author, MAX(u + 1, 4), MIN(u + 4, 16));
        h = between(author, 8, 12);
        bursts = (int)(author->seed / 3 % 64);
        bursts = bursts < 32 ? bursts : bursts % 4;
    }
    emit_out(author, PORT_CRTC_COMMAND, between(author, 0, 31));
    emit_out(author, PORT_CRTC_PARAM, spaced << 7 | (h - 1));
    emit_out(author, PORT_CRTC_PARAM, (v - 1) << 6 | (r - 1));
    emit_out(author, PORT_CRTC_PARAM, u << 4 | (l - 1));
    emit_out(author, PORT_CRTC_PARAM, between(author, 0, 15) << 4 | (z - 1));
    emit_out(author, PORT_CRTC_COMMAND, 0x20 | bursts);
}

void set_up_text(struct author *author, bool full_size)
{
    const struct ref_crtc_format *format = &author->board->crtc.format;
    emit_out(author, PORT_SHIFTER_PROG,
             one_in(author, 2) ? any_byte(author) : 0x11 * between(author, 6, 9));
    emit_out(author, PORT_SHIFTER_CONTROL, any_byte(author));
    if (one_in(author, 2))
        emit_out(author, PORT_SHIFTER_TAB, mostly(author, 1, 4, 255));
    if (!one_in(author, 3))
        store(author, MEMORY_TEXT_FONT, 0x4000);
    set_up_format(author, full_size);
    emit_out(author, PORT_CRTC_COMMAND, 0x80);
    emit_out(author, PORT_CRTC_PARAM, between(author, 0, format->h - 1));
    emit_out(author, PORT_CRTC_PARAM, between(author, 0, format->r - 1));

    int cells = format->h * format->r;
    uint32_t base = set_base(author, PORT_DMA_ADDRESS, 0);
    emit_bytes(author, (struct op){.code = OP_STORE, .address = base, .size = 2 * cells + 8},
               text_byte, between(author, 0, 63));
    emit_wide(author, PORT_DMA_COUNT, one_in(author, 2) ? cells : between(author, 0, 3 * cells));
    emit_out(author, PORT_DMA_MODE, one_in(author, 2) ? 1 : between(author, 1, 3));
}

/* A pulse's two registers, mostly within the counter's range. */
static void set_pulse(struct author *author, int reg, int max)
{
    emit_sync(author, reg, mostly(author, 1, max, max + 2));
    emit_sync(author, reg + 1, mostly(author, 1, max + 1, max + 3));
}

void set_up_sync(struct author *author, bool full_size)
{
    int reg0 = 0x400 | between(author, 0, 0xFFF);
    if ((reg0 & 0x18) == 0x10 && !one_in(author, 6))
        reg0 &= ~0x18;
    if (one_in(author, 3))
        reg0 = (reg0 & ~3) | 4;
    if (full_size) {
        emit_out(author, PORT_SYNC_CLEAR, 0);
        emit_sync(author, 0, reg0);
        return;
    }
    int clocks = mostly(author, 1, 70, 340), lines = mostly(author, 1, 30, 60);
    if (one_in(author, 10))
        lines = between(author, 190, 460);
    if (one_in(author, 3))
        emit_out(author, PORT_SYNC_DIVIDER, mostly(author, 0, 3, 8));
    emit_sync(author, 4, clocks);
    emit_sync(author, 8, lines);
    emit_sync(author, 3, mostly(author, 1, clocks / 3 + 1, clocks));
    emit_sync(author, 7, mostly(author, 1, MIN(lines / 2 + 1, 20), lines));
    emit_sync(author, 1, mostly(author, 1, clocks / 4, clocks + 2));
    emit_sync(author, 2, between(author, 1, clocks + 1));
    set_pulse(author, 5, one_in(author, 2) ? lines : lines / 4);
    set_pulse(author, 9, clocks / 2);
    set_pulse(author, 11, lines);
    set_pulse(author, 13, lines);
    set_pulse(author, 15, clocks);
    set_pulse(author, 17, lines);
    emit_sync(author, 0, reg0);
}

void set_up_vdg(struct author *author)
{
    store(author, set_base(author, PORT_VDG_BASE, 0x2000), 6200);
    if (one_in(author, 2))
        store(author, MEMORY_VDG_FONT, 0x1000);
    emit_out(author, PORT_VDG_MODE, any_byte(author));
    if (one_in(author, 2))
        emit_out(author, PORT_VDG_WIRING, any_byte(author));
    if (one_in(author, 4))
        emit_out(author, PORT_VDG_CONTROL, any_byte(author));
    if (one_in(author, 2))
        emit_out(author, PORT_VDG_SCALE, any_byte(author) & 0x33);
}

void set_up_bitmap(struct author *author)
{
    store(author, set_base(author, PORT_BITMAP_BASE, 0x4000), 4000);
    emit_wide(author, PORT_BITMAP_STRIDE, mostly(author, 0, 80, 0xFFFF));
    if (one_in(author, 2))
        emit_out(author, PORT_BITMAP_SCALE, any_byte(author));
}

void place_sources(struct author *author)
{
    const struct ref_format *format = &author->board->format;
    int width = MAX(format->width, 0), height = MAX(format->height, 0);
    static const int xs[] = {PORT_TEXT_X, PORT_VDG_X}, ys[] = {PORT_TEXT_Y, PORT_VDG_Y};
    for (int i = 0; i < 2; i++) {
        if (!one_in(author, 4))
            emit_wide(author, xs[i], mostly(author, 0, width / 4, width + 2));
        if (!one_in(author, 4))
            emit_wide(author, ys[i], mostly(author, 0, MIN(height / 3, 12), height + 2));
    }
}
