#define ZLIB_CONST
#include "font.h"

#include <inttypes.h>
#include <zlib.h>

enum {
    WIDTH_MIN = 3, /* the 82731's narrowest cell */
    GZIP_ONLY = 16,
    BLOCK = 65536,
};

bool font_check_size(int64_t width, int64_t height, struct fault *fault)
{
    return (width <= FONT_SIDE && height <= FONT_SIDE) ||
           fail(fault, FAULT_TOO_LARGE,
                "this font is %" PRId64 " x %" PRId64 " (width x height), and does not fit the "
                "board's %d x %d",
                width, height, FONT_SIDE, FONT_SIDE);
}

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

static bool read_unpacked(struct font *font, struct reader file, struct fault *fault)
{
    *font = (struct font){0};
    if (!(psf_is(file) ? psf_read : bdf_read)(font, file, fault))
        return false;
    for (size_t code = 0; code < FONT_CODES; code++) {
        if (font->glyphs[code].present)
            return true;
    }
    return fail(fault, FAULT_MALFORMED, "this font has no glyph for any of the codes 0 to 127");
}

bool font_read(struct font *font, struct reader file, struct fault *fault)
{
    if (file.left < 2 || file.at[0] != 0x1F || file.at[1] != 0x8B)
        return read_unpacked(font, file, fault);
    struct buffer unpacked = {0};
    bool good = gunzip(&unpacked, file, fault) &&
                read_unpacked(font, reader_of(unpacked.data, unpacked.size), fault);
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
