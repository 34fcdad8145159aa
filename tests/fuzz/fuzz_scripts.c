/* Any text as a script, for the daemon and for rasterctl. Nothing is run, and no file is read. */
#include "ops.h"
#include "own_statements.h"
#include "plan.h"
#include "presets.h"
#include "scenes.h"

static void compile_as_daemon(struct reader input)
{
    struct script script = {0};
    struct fault fault;
    if (script_compile(&script, input.at, input.left, &fault)) {
        /* The daemon carries these out without another check. */
        REQUIRE(ops_measure(contents(&script.ops), &(struct ops_totals){0}, &fault));
        REQUIRE(!script.ops.size || script_line(&script, 0) >= 1);
    } else {
        require_clear(&fault);
        REQUIRE(fault.code == FAULT_SCRIPT || fault.code == FAULT_LIMIT);
        REQUIRE(fault.where >= 1 && fault.where <= input.left + 1);
    }
    script_finish(&script);
}

/* Every file is a font of one glyph, but for those whose names begin with an x. */
static bool read_file(void *context, const char *path, size_t max, struct buffer *out,
                      struct fault *fault)
{
    static const char font[] =
        "STARTFONT\nSTARTCHAR\nENCODING 65\nBBX 8 1 0 0\nBITMAP\n18\nENDCHAR\nENDFONT";
    (void)context;
    if (path[0] == 'x' || max < sizeof font - 1)
        return fail(fault, FAULT_SCRIPT, "cannot read it");
    buffer_put(out, font, sizeof font - 1);
    return true;
}

static void compile_as_rasterctl(struct reader input)
{
    struct plan plan = {.name = ""};
    struct script_extension extension = {.statements = own_statements,
                                         .statement_count = own_statement_count,
                                         .read_file = read_file,
                                         .context = &plan};
    struct script_place place;
    struct fault fault;
    if (!script_compile_extended(&plan.script, input.at, input.left, &extension, &place, &fault))
        require_clear(&fault);
    plan_finish(&plan);
}

void fuzz_one(struct reader input)
{
    compile_as_daemon(input);
    compile_as_rasterctl(input);
}

static const char *const lines[] = {
    "repeat 3\n repeat 2 ; twice\n  OUT 0x21, 4Fh $4F 0b101 79\n end\n run 100 dots\nend\npower\n",
    "\xEF\xBB\xBFstore\xC2\xA0"
    "0 \xE2\x80\x9C"
    "a\\x41\\\\\xE2\x80\x9D \"\\\"\"\r\n",
    "preset palette\nrun to irq|vint|fs|dma\nout board.clock 25175000\nin board.clock\n",
    "store 0 @screen.bin\n",
    "expect in crtc.status 0x04 mask 0x06 # a hint\nexpect text 0 0 \"H\xC3\xA9\"\nexpect pixel 3 "
    "4 0x00FF00\n",
    "expect timing.field_hz 59.94 within 0.01\nexpect state.dac.colors.1 \"a\"\nexpect "
    "timing.signal true\n",
    "clock stepped\nflush\nrepeat 2\nexpect frame golden.png\nend\nsave frame \"o t.png\"\n",
    "font @a.bdf bank 1 line 2\nrestore \"RSTRSNAP\\x01\\x00\"\n",
    "let w = 80 * (2 + 'a') >> 1\nrepeat 3 as y\nrepeat y as x\nstore (y * w + x) x\nend\nend\n",
    "fit 8080\nrepeat 2 as i\nasm\nORG i*8\ngo: MVI A,i\nJMP go\nEND go\nexpect memory go 0x3E i\n"
    "run to address go within 5 ms\nend\n",
    "type \"a\\n\" enter\nkey down shift\nkey up 0x41\ntrap\nstart\nstep over\nrun 3 instructions\n"
    "run to halt\nrun to key\nsource \"\"\n",
    "power\nscript file \"a.rast\"\nasm file \"b.asm\"\nx: DB 'x',x\nEND x\n",
};

void fuzz_seeds(void)
{
    struct buffer seed = {0};
    put_data_file(&seed, "format-1.rast");
    seed_add(&seed);
    struct preset preset;
    for (size_t i = 0; preset_at(i, &preset); i++) {
        buffer_put(&seed, preset.text, preset.size);
        seed_add(&seed);
    }
    for (size_t i = 0; put_scene(&seed, i); i++)
        seed_add(&seed);
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        seed_text(lines[i]);
}
