/* Any bytes as a font file for rasterctl. */
#define ZLIB_CONST
#include <zlib.h>

#include "font.h"
#include "fuzz.h"

void fuzz_one(struct reader input)
{
    struct font font;
    struct fault fault;
    if (!font_read(&font, input, &fault)) {
        require_clear(&fault);
        return;
    }
    REQUIRE(font.width <= FONT_SIDE);
    for (size_t code = 0; code < FONT_CODES; code++)
        REQUIRE(font.glyphs[code].width <= FONT_SIDE);
    uint8_t bank[FONT_BANK_SIZE];
    font_encode(&font, input.left % FONT_SIDE, bank);
}

static void seed_plain_and_gzipped(struct buffer *file)
{
    enum {
        GZIP = 16
    };
    struct buffer packed = {0};
    z_stream stream = {.next_in = file->data, .avail_in = (uInt)file->size};
    REQUIRE(deflateInit2(&stream, 6, Z_DEFLATED, GZIP + MAX_WBITS, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, file->size);
    stream.next_out = buffer_extend(&packed, stream.avail_out);
    REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
    packed.size = stream.total_out;
    deflateEnd(&stream);
    seed_add(&packed);
    seed_add(file);
}

static void put_psf1(struct buffer *out, bool table)
{
    buffer_put(out, (uint8_t[]){0x36, 0x04, table ? 2 : 0, 1}, 4);
    for (unsigned i = 0; i < 256; i++)
        buffer_put_u8(out, (uint8_t)i);
    for (unsigned i = 0; table && i < 256; i++)
        buffer_put_u32(out, 0xFFFF0000 | i);
}

static void put_psf2(struct buffer *out, bool table)
{
    /* Magic, revision, header size, flags; then two glyphs of 6 bytes, 3 high and 10 wide. */
    const uint32_t header[] = {0x864AB572, 0, 32, table, 2, 6, 3, 10};
    for (size_t i = 0; i < COUNT_OF(header); i++)
        buffer_put_u32(out, header[i]);
    buffer_printf(out, "glyph1glyph2%s", table ? "A\xC3\x84\xFEXY\xFFZ\xFF" : "");
}

static const char bdf[] =
    "COMMENT two glyphs\nSTARTFONT 2.1\nFONTBOUNDINGBOX 8 8 0 -2\nFONT_ASCENT 6\nFONT_DESCENT 2\n"
    "DWIDTH 8 0\nSTARTCHAR space\nENCODING 32\nBBX 0 0 0 0\nBITMAP\n00\nENDCHAR\n"
    "STARTCHAR j\nENCODING 106\nDWIDTH 9 0\nBBX 10 2 -1 -1\nBITMAP\nA5C0\n5a40\nENDCHAR\nENDFONT\n";

void fuzz_seeds(void)
{
    struct buffer seed = {0};
    for (int table = 0; table < 2; table++) {
        put_psf1(&seed, table);
        seed_plain_and_gzipped(&seed);
        put_psf2(&seed, table);
        seed_plain_and_gzipped(&seed);
    }
    buffer_printf(&seed, "%s", bdf);
    seed_plain_and_gzipped(&seed);
}
