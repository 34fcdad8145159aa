#include "vcd.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    int lines;
} pin_table[PINS] = {
#define X(identifier, name, lines) {name, lines},
    PIN_TABLE(X)
#undef X
};

struct name {
    char text[24];
};

static struct name name_of(enum pin pin, int line)
{
    struct name name;
    if (line < 0)
        snprintf(name.text, sizeof name.text, "%s", pin_table[pin].name);
    else
        snprintf(name.text, sizeof name.text, "%s%d", pin_table[pin].name, line);
    return name;
}

static void add(struct vcd *vcd, enum pin pin, int line)
{
    for (size_t i = 0; i < vcd->count; i++)
        if (vcd->signals[i].pin == pin && vcd->signals[i].line == line)
            return;
    assert(vcd->count < VCD_SIGNALS_MAX);
    vcd->signals[vcd->count++] = (struct vcd_signal){.pin = pin, .line = line};
}

static void add_whole_pin(struct vcd *vcd, enum pin pin)
{
    int lines = pin_table[pin].lines;
    if (!vcd->wires_only || lines == 1)
        add(vcd, pin, -1);
    else
        for (int line = 0; line < lines; line++)
            add(vcd, pin, line);
}

static bool is_of_chip(enum pin pin, const char *chip, size_t size)
{
    const char *name = pin_table[pin].name;
    return strcspn(name, ".") == size && !strncasecmp(name, chip, size);
}

static bool fail_unknown(const struct vcd *vcd, const char *name, size_t size, struct fault *fault)
{
    const char *dot = memchr(name, '.', size);
    bool has_cpu = vcd->end > PIN_CPU_CLK;
    struct buffer known = {0};
    if (!has_cpu && is_of_chip(PIN_CPU_CLK, name, dot ? (size_t)(dot - name) : size))
        buffer_printf(&known, "this board has no CPU");
    for (enum pin pin = 0; dot && pin < vcd->end; pin++)
        if (is_of_chip(pin, name, (size_t)(dot - name)))
            buffer_printf(&known, "%s%s", known.size ? ", " : "that chip has ",
                          pin_table[pin].name);
    if (!known.size)
        buffer_printf(&known,
                      "a name is a chip (crtc, shifter, vdg, sync%s), or one and its "
                      "pin, as in sync.VCSYNC",
                      has_cpu ? ", dac or cpu" : " or dac");
    fail(fault, FAULT_OUT_OF_RANGE, "there is no signal \"%s\": %s", printable(name, size).text,
         buffer_text(&known));
    buffer_finish(&known);
    return false;
}

bool vcd_choose(struct vcd *vcd, const char *name, size_t size, struct fault *fault)
{
    bool found = false;
    for (enum pin pin = 0; pin < vcd->end; pin++) {
        int lines = pin_table[pin].lines > 1 ? pin_table[pin].lines : 0;
        for (int line = -1; line < lines; line++) {
            struct name own = name_of(pin, line);
            bool named = text_equals_any_case(name, size, own.text);
            if (!named && (line >= 0 || (size && !is_of_chip(pin, name, size))))
                continue;
            if (named && vcd->wires_only && !pin_table[pin].lines)
                return fail(fault, FAULT_OUT_OF_RANGE,
                            "%s is a voltage, and format=sigrok has only logic levels: leave out "
                            "the signal or the format",
                            own.text);
            if (line < 0)
                add_whole_pin(vcd, pin);
            else
                add(vcd, pin, line);
            found = true;
        }
    }
    return found || fail_unknown(vcd, name, size, fault);
}

static int width_of(const struct vcd_signal *signal)
{
    return signal->line < 0 ? pin_table[signal->pin].lines : 1;
}

/* One printable character, and a second once those have run out. */
static void put_code(struct buffer *out, size_t index)
{
    enum {
        PRINTABLE = '~' - '!' + 1
    };
    if (index >= PRINTABLE)
        buffer_put_u8(out, 'A');
    buffer_put_u8(out, (uint8_t)('!' + index % PRINTABLE));
}

static void put_timescale(struct buffer *out, uint64_t ticks_per_second)
{
    static const char *const units[] = {"s", "ms", "us", "ns", "ps"};
    size_t unit = 0;
    uint64_t units_per_second = 1;
    for (; units_per_second < ticks_per_second; units_per_second *= 1000)
        unit++;
    assert(unit < COUNT_OF(units));
    buffer_printf(out, "$timescale %d %s $end\n", (int)(units_per_second / ticks_per_second),
                  units[unit]);
}

/* There are no scopes: sigrok drops them, and crtc.LC would be LC among all the other names. */
void vcd_put_header(const struct vcd *vcd, struct buffer *out, const char *comment,
                    uint64_t ticks_per_second)
{
    buffer_printf(out, "$version rasterd %s $end\n$comment %s $end\n", RASTERD_VERSION, comment);
    put_timescale(out, ticks_per_second);
    for (size_t i = 0; i < vcd->count; i++) {
        const struct vcd_signal *signal = &vcd->signals[i];
        int width = width_of(signal);
        buffer_printf(out, "$var %s %d ", width ? "wire" : "real", width ? width : 64);
        put_code(out, i);
        buffer_printf(out, " %s $end\n", name_of(signal->pin, signal->line).text);
    }
    buffer_printf(out, "$enddefinitions $end\n");
}

static void put_digits(struct buffer *out, uint64_t number, size_t least)
{
    char digits[20];
    size_t start = sizeof digits;
    for (; number || sizeof digits - start < least; number /= 10)
        digits[--start] = (char)('0' + number % 10);
    buffer_put(out, digits + start, sizeof digits - start);
}

void vcd_put_time(struct buffer *out, uint64_t time)
{
    buffer_put_u8(out, '#');
    put_digits(out, time, 1);
    buffer_put_u8(out, '\n');
}

static void put_value(struct buffer *out, const struct vcd_signal *signal, size_t index)
{
    int width = width_of(signal);
    if (width != 1)
        buffer_put_u8(out, width ? 'b' : 'r');
    for (int bit = width - 1; bit >= 0; bit--)
        buffer_put_u8(out, signal->value == PIN_FLOATS ? 'z' : '0' + (signal->value >> bit & 1));
    if (!width) { /* from microvolts */
        put_digits(out, (uint64_t)signal->value / 1000000, 1);
        buffer_put_u8(out, '.');
        put_digits(out, (uint64_t)signal->value % 1000000, 6);
    }
    if (width != 1)
        buffer_put_u8(out, ' ');
    put_code(out, index);
    buffer_put_u8(out, '\n');
}

void vcd_put_sample(struct vcd *vcd, struct buffer *out, uint64_t time, const struct pins *pins)
{
    bool timed = false;
    for (size_t i = 0; i < vcd->count; i++) {
        struct vcd_signal *signal = &vcd->signals[i];
        int32_t value = pins->level[signal->pin];
        if (signal->line >= 0 && value != PIN_FLOATS)
            value = value >> signal->line & 1;
        if (vcd->started && value == signal->value)
            continue;
        if (!timed)
            vcd_put_time(out, time);
        timed = true;
        signal->value = value;
        put_value(out, signal, i);
    }
    vcd->started = true;
}
