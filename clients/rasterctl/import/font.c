#define ZLIB_CONST
#include "font.h"

#include <ctype.h>
#include <zlib.h>

#include "font_formats.h"

enum {
    WIDTH_MIN = 3, /* the 82731's narrowest cell */
    GZIP_ONLY = 16,
    BLOCK = 65536,
};

static const struct format {
    const char *name;
    bool (*is)(struct reader file);
    bool (*read)(struct font_source *source, struct reader file, struct fault *fault);
} formats[] = {
    {"PSF", psf_is, psf_read},
    {"PCF", pcf_is, pcf_read},
    {"BDF", bdf_is, bdf_read},
    {".hex", hex_is, hex_read},
};

static bool gunzip(struct buffer *out, struct reader file, struct fault *fault)
{
    z_stream stream = {.next_in = file.at, .avail_in = (uInt)file.left};
    int result = inflateInit2(&stream, GZIP_ONLY + MAX_WBITS);
    while (result == Z_OK && out->size <= FONT_FILE_MAX) {
        stream.next_out = buffer_extend(out, BLOCK);
        stream.avail_out = BLOCK;
        result = inflate(&stream, Z_NO_FLUSH);
        out->size -= stream.avail_out;
    }
    if (result == Z_OK)
        fail(fault, FAULT_TOO_LARGE, "this file unpacks to more than %d MiB", FONT_FILE_MAX >> 20);
    else if (result != Z_STREAM_END)
        fail(fault, FAULT_MALFORMED, "this gzip file is damaged: %s",
             stream.msg ? stream.msg : "it is cut short");
    inflateEnd(&stream);
    return result == Z_STREAM_END;
}

static bool fail_unknown(struct reader file, struct fault *fault)
{
    if (!file.left)
        return fail(fault, FAULT_MALFORMED, "this is not a font: it is empty");
    bool is_intel_hex = file.left > 1 && file.at[0] == ':' && isxdigit(file.at[1]);
    return fail(fault, FAULT_MALFORMED,
                "this is not a PSF or BDF font, nor PCF or Unifont's .hex: it begins with %s. %s",
                printable(file.at, MIN(file.left, 12)).text,
                is_intel_hex ? "If it is a ROM in Intel HEX, convert it with objcopy -I ihex -O "
                               "binary"
                             : "If it is a raw character ROM, describe it, as in \"lines 8\" or "
                               "\"lines 16 invert\"");
}

static bool read_source(struct font_source *source, struct reader file,
                        const struct rom_options *rom, struct fault *fault)
{
    for (const struct format *format = formats; format < formats + COUNT_OF(formats); format++) {
        if (!format->is(file))
            continue;
        bool good = format->read(source, file, fault);
        if (!rom->given)
            return good;
        if (good)
            return fail(fault, FAULT_MALFORMED,
                        "this is a %s font: lines, width, msb, lsb and invert are for raw ROMs",
                        format->name);
        font_source_finish(source); /* a ROM's first glyph may look like a header */
    }
    return file.left && (rom->given || rom_is(file)) ? rom_read(source, file, rom, fault)
                                                     : fail_unknown(file, fault);
}

bool font_read(struct font *font, struct reader file, const struct rom_options *rom,
               struct fault *fault)
{
    struct buffer unpacked = {0};
    struct font_source source = {0};
    bool good = true;
    if (file.left >= 2 && file.at[0] == 0x1F && file.at[1] == 0x8B) {
        good = gunzip(&unpacked, file, fault);
        file = buffer_reader(&unpacked);
    }
    good =
        good && read_source(&source, file, rom, fault) && font_source_lay_out(&source, font, fault);
    font_source_finish(&source);
    buffer_finish(&unpacked);
    return good;
}

void font_encode(const struct font *font, size_t top, uint8_t bank[FONT_BANK_SIZE])
{
    for (const struct glyph *glyph = font->glyphs; glyph < font->glyphs + FONT_CODES; glyph++) {
        unsigned width = glyph->present ? glyph->width : font->width;
        for (size_t line = 0; line < FONT_SIDE; line++) {
            uint16_t dots = line < top ? 0 : glyph->lines[line - top];
            *bank++ = (uint8_t)dots;
            *bank++ = (uint8_t)(dots >> 8);
            *bank++ = MAX(width, WIDTH_MIN) % 16; /* W3-W0, in which 0 is 16 dots */
            *bank++ = 0;                          /* HDOT */
        }
    }
}
