#include "ref_keyboard.h"

#include <string.h>

#include "keys.h"
#include "rare.h"

void ref_keyboard_type(struct ref_keyboard *keyboard, uint8_t code)
{
    if (keyboard->waiting < 256)
        keyboard->queue[keyboard->waiting++] = code;
    else
        keyboard->lost = true;
}

void ref_keyboard_press(struct ref_keyboard *keyboard, uint8_t code, bool down, bool queues)
{
    int capital = code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code;
    keyboard->down[capital] = down;
    if (!down || !queues || code >= KEY_SHIFT)
        return;
    bool control = keyboard->down[KEY_CTRL] && capital >= '@' && capital <= '_';
    bool shifted = keyboard->down[KEY_SHIFT] && capital != code;
    saw(RARE_KEY_PRESS, control ? 2 : shifted);
    ref_keyboard_type(keyboard, control ? capital - '@' : shifted ? capital : code);
}

uint8_t ref_keyboard_data(struct ref_keyboard *keyboard)
{
    if (!keyboard->waiting)
        return 0;
    uint8_t code = keyboard->queue[0];
    memmove(keyboard->queue, keyboard->queue + 1, --keyboard->waiting);
    return code;
}

uint8_t ref_keyboard_status(struct ref_keyboard *keyboard)
{
    uint8_t status = keyboard->lost * 2 + (keyboard->waiting > 0);
    saw_if(status != 2, RARE_KEY_STATUS, status - status / 2);
    keyboard->lost = false;
    return status;
}

/* ---- The Radio-86RK ---- */

/* Each column's eight rows in turn. */
static const char matrix[] = "\x84\x85\x1B\x86\x87\x88\x89\x8A"
                             "\t\n\r\b\x82\x80\x83\x81"
                             "0123456789:;,-./@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^ ";

struct switches {
    int key, modifier; /* their codes, or -1 */
};

static struct switches switches_for(int code)
{
    static const char shifted[] = "!\"#$%&'()*+<=>?`{|}~", unshifted[] = "123456789:;,-./@[\\]^";
    if (code && strchr(matrix, code))
        return (struct switches){code, -1};
    if (code >= KEY_SHIFT && code <= KEY_RUS_LAT)
        return (struct switches){-1, code};
    if (code >= 'a' && code <= 'z')
        return (struct switches){code - 'a' + 'A', -1};
    if (code && strchr(shifted, code))
        return (struct switches){unshifted[strchr(shifted, code) - shifted], KEY_SHIFT};
    if (code == KEY_DELETE || code == 0x1F)
        return (struct switches){code == KEY_DELETE ? KEY_BACKSPACE : KEY_CLEAR, -1};
    return code < 0x20 ? (struct switches){code + 0x40, KEY_CTRL} : (struct switches){-1, -1};
}

static void find_closed(const struct ref_keyboard *keyboard, uint64_t beat, bool closed[256])
{
    for (int code = 0; code < 256; code++) {
        bool typed = keyboard->typing && keyboard->typed == code;
        if (!keyboard->down[code] && !typed)
            continue;
        struct switches switches = switches_for(code);
        if (switches.key >= 0 && (keyboard->down[code] || keyboard->typed_for < 4 * beat))
            closed[switches.key] = true;
        if (switches.modifier >= 0)
            closed[switches.modifier] = true;
    }
}

static void typist(struct ref_keyboard *keyboard, uint64_t now, uint64_t beat)
{
    uint64_t since = now - keyboard->last_scan;
    keyboard->last_scan = now;
    if (keyboard->typing) {
        saw_if(since > beat, RARE_TYPIST, 0);
        keyboard->typed_for += since < beat ? since : beat;
        keyboard->typing = keyboard->typed_for < 5 * beat;
        saw(RARE_TYPIST, 1 + (keyboard->typed_for >= 4 * beat) + !keyboard->typing);
    }
    if (!keyboard->typing && keyboard->waiting) {
        keyboard->typing = true;
        keyboard->typed = ref_keyboard_data(keyboard);
        keyboard->typed_for = 0;
    }
}

void ref_ppi_write(struct ref_keyboard *keyboard, int reg, uint8_t value)
{
    if (reg < 3) {
        keyboard->latches[reg] = value;
    } else if (value & 0x80) {
        keyboard->control = value;
        memset(keyboard->latches, 0, 3);
    } else {
        int bit = value >> 1 & 7;
        keyboard->latches[2] = (keyboard->latches[2] & ~(1 << bit)) | (value & 1) << bit;
    }
}

uint8_t ref_ppi_read(struct ref_keyboard *keyboard, int reg, uint64_t now, uint64_t beat)
{
    int control = keyboard->control, levels = 0xFF;
    const int inputs[] = {control & 0x10 ? 0xFF : 0, control & 0x02 ? 0xFF : 0,
                          (control & 0x08 ? 0xF0 : 0) | (control & 0x01 ? 0x0F : 0)};
    if (reg == 3)
        return 0xFF;
    if (reg == 1)
        typist(keyboard, now, beat);
    bool closed[256] = {false};
    find_closed(keyboard, beat, closed);
    for (int i = 0; reg == 1 && !inputs[0] && i < 64; i++)
        if (closed[(uint8_t)matrix[i]] && !(keyboard->latches[0] >> i / 8 & 1))
            levels &= ~(1 << i % 8);
    for (int i = 0; reg == 2 && i < 3; i++)
        if (closed[KEY_SHIFT + i])
            levels &= ~(0x20 << i);
    for (int bit = 0; reg && bit < 8; bit++)
        saw_if((inputs[reg] & ~levels) >> bit & 1, RARE_PPI_LOW, reg == 1 ? bit : bit + 3);
    return (levels & inputs[reg]) | (keyboard->latches[reg] & ~inputs[reg]);
}
