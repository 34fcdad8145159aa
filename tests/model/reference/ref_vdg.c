#include "ref_vdg.h"

#include "fonts.h"
#include "rare.h"

enum {
    INV = 0x01,
    EXT = 0x02,
    AS = 0x04,
    CSS = 0x08,
    AG = 0x80
};
enum {
    GREEN = 0,
    BUFF = 4,
    BLACK = 8,
    DARK_GREEN,
    DARK_ORANGE,
    BRIGHT_ORANGE
};

static const struct format {
    int bits, dots, lines, bytes;
} graphics[8] = {
    {2, 4, 3, 16}, {1, 2, 3, 16}, {2, 2, 3, 32}, {1, 2, 2, 16},
    {2, 2, 2, 32}, {1, 2, 1, 16}, {2, 2, 1, 32}, {1, 1, 1, 32},
};

static struct format format_of(uint8_t mode)
{
    return mode & AG ? graphics[mode >> 4 & 7] : (struct format){1, 1, 12, 32};
}

static int graphic_color(struct ref_vdg_inputs in, int dot)
{
    struct format format = format_of(in.mode);
    int shift = 8 - (dot / format.dots + 1) * format.bits;
    if (format.bits == 2)
        return (in.data >> shift & 3) + (in.mode & CSS ? 4 : 0);
    if (in.data >> shift & 1)
        return in.mode & CSS ? BUFF : GREEN;
    return in.mode & CSS ? BLACK : DARK_GREEN;
}

static int semigraphic_color(struct ref_vdg_inputs in, int line, int dot)
{
    int left = dot < 4;
    if (!(in.mode & EXT))
        return in.data >> (2 * (1 - line / 6) + left) & 1 ? in.data >> 4 & 7 : BLACK;
    int color = (in.data >> 6) + (in.mode & CSS ? 4 : 0);
    return in.data >> (2 * (2 - line / 4) + left) & 1 ? color : BLACK;
}

static int text_color(struct ref_vdg_inputs in, int line, int dot)
{
    int pattern = in.mode & EXT ? in.external : font_vdg_rom[in.data % 64][line];
    if ((pattern >> (7 - dot) & 1) != (in.mode & INV))
        return in.mode & CSS ? BRIGHT_ORANGE : GREEN;
    return in.mode & CSS ? DARK_ORANGE : DARK_GREEN;
}

bool ref_vdg_in_picture(const struct ref_vdg *vdg)
{
    return vdg->line >= VDG_AREA_TOP && vdg->line < VDG_AREA_BOTTOM;
}

bool ref_vdg_in_area(const struct ref_vdg *vdg)
{
    return ref_vdg_in_picture(vdg) && vdg->dot >= VDG_AREA_LEFT && vdg->dot < VDG_AREA_RIGHT;
}

bool ref_vdg_starts_text_row(const struct ref_vdg *vdg)
{
    return ref_vdg_in_picture(vdg) && (vdg->line - VDG_AREA_TOP) % 12 == 0;
}

bool ref_vdg_wants_byte(const struct ref_vdg *vdg)
{
    return ref_vdg_in_area(vdg) && vdg->byte_dot == vdg->byte_length;
}

int ref_vdg_address(const struct ref_vdg *vdg)
{
    return ref_vdg_in_area(vdg) ? vdg->address : vdg->row_address;
}

void ref_vdg_take_byte(struct ref_vdg *vdg, struct ref_vdg_inputs inputs)
{
    int line = (vdg->line - VDG_AREA_TOP) % 12;
    if (inputs.mode & AG)
        saw(RARE_VDG_GRAPHICS, inputs.mode >> 3 & 15);
    else
        saw(RARE_VDG_TEXT, inputs.mode & 15);
    vdg->byte_dot = 0;
    vdg->byte_length = 256 / format_of(inputs.mode).bytes;
    saw_if(vdg->dot + vdg->byte_length > VDG_AREA_RIGHT, RARE_VDG_BYTE_CUT, 0);
    for (int dot = 0; dot < vdg->byte_length; dot++)
        if (inputs.mode & AG)
            vdg->colors[dot] = graphic_color(inputs, dot);
        else if (inputs.mode & AS)
            vdg->colors[dot] = semigraphic_color(inputs, line, dot);
        else
            vdg->colors[dot] = text_color(inputs, line, dot);
}

int ref_vdg_color(const struct ref_vdg *vdg, uint8_t mode)
{
    if (ref_vdg_in_area(vdg) && !ref_vdg_wants_byte(vdg))
        return vdg->colors[vdg->byte_dot];
    if (!(mode & AG))
        return BLACK;
    return mode & CSS ? BUFF : GREEN;
}

void ref_vdg_start_scan(struct ref_vdg *vdg)
{
    vdg->dot = VDG_AREA_LEFT;
    vdg->byte_dot = vdg->byte_length = 0;
    vdg->address = vdg->row_address;
}

void ref_vdg_next_dot(struct ref_vdg *vdg)
{
    vdg->dot++;
    if (++vdg->byte_dot == vdg->byte_length)
        vdg->address = (vdg->address + 1) % 8192;
}

void ref_vdg_count_line(struct ref_vdg *vdg, uint8_t mode)
{
    struct format format = format_of(mode);
    if ((vdg->line - VDG_AREA_TOP + 1) % format.lines == 0)
        vdg->row_address = (vdg->row_address + format.bytes) % 8192;
    if (vdg->line + 1 == VDG_AREA_BOTTOM)
        vdg->fs_low = true;
}

void ref_vdg_clock(struct ref_vdg *vdg, uint8_t mode)
{
    if (ref_vdg_in_area(vdg)) {
        ref_vdg_next_dot(vdg);
        if (vdg->dot == VDG_AREA_RIGHT)
            ref_vdg_count_line(vdg, mode);
    } else {
        vdg->dot++;
    }
    if (vdg->dot == VDG_AREA_LEFT)
        ref_vdg_start_scan(vdg);
    if (vdg->dot == VDG_AREA_RIGHT && vdg->line == VDG_AREA_BOTTOM - 1 + 32)
        vdg->fs_low = false;
    if (vdg->dot < VDG_LINE_DOTS)
        return;
    vdg->dot = 0;
    if (++vdg->line == VDG_FIELD_LINES)
        vdg->line = vdg->row_address = 0;
}

struct ref_vdg_levels ref_vdg_levels(int color, bool sync, bool blank, bool burst)
{
    /* Y as a share of the sync level, and the two chroma outputs as steps from CHB. */
    static const double colors[12][3] = {
        {0.69, -1, -1}, {0.62, 0, -1}, {0.77, 0, 1}, {0.77, 1, 0},   {0.62, 0, 0},  {0.69, -1, 0},
        {0.69, 1, 1},   {0.69, 1, -1}, {0.81, 0, 0}, {0.81, -1, -1}, {0.81, 1, -1}, {0.62, 1, -1},
    };
    const double vcc = 5, chb = 0.6 * vcc, y_sync = 0.74 * vcc, step = 0.16 * vcc;
    saw(RARE_VDG_LEVELS, sync ? 12 : burst ? 13 : blank ? 14 : color);
    if (sync)
        return (struct ref_vdg_levels){y_sync, chb, chb, chb};
    if (blank)
        return (struct ref_vdg_levels){0.85 * y_sync, chb, burst ? chb - 0.08 * vcc : chb, chb};
    const double *c = colors[color];
    return (struct ref_vdg_levels){c[0] * y_sync, chb + c[1] * step, chb + c[2] * step, chb};
}
