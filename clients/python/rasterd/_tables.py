"""Generated from the daemon's tables by `./run tables`. Do not edit it."""

import enum

VERSION = "0.1.0"

# Each register's name, its first port and its size in bytes.
REGISTERS = (
    ("crtc.param", 0x00, 1),
    ("crtc.command", 0x01, 1),
    ("crtc.status", 0x01, 1),
    ("shifter.prog", 0x08, 1),
    ("shifter.control", 0x09, 1),
    ("shifter.tab", 0x0A, 1),
    ("sync.address", 0x10, 1),
    ("sync.auto", 0x11, 1),
    ("sync.low", 0x12, 1),
    ("sync.high", 0x13, 1),
    ("sync.clear", 0x14, 1),
    ("sync.divider", 0x15, 1),
    ("sync.pins", 0x16, 1),
    ("vdg.mode", 0x18, 1),
    ("vdg.wiring", 0x19, 1),
    ("vdg.control", 0x1A, 1),
    ("vdg.status", 0x1B, 1),
    ("dac.address", 0x20, 1),
    ("dac.color", 0x21, 1),
    ("dac.reserved", 0x22, 1),
    ("dac.overlay", 0x23, 1),
    ("dac.readmask", 0x24, 1),
    ("dac.blinkmask", 0x25, 1),
    ("dac.control", 0x26, 1),
    ("dac.blinktime", 0x27, 1),
    ("dac.bsel", 0x28, 1),
    ("dac.reset", 0x29, 1),
    ("board.source", 0x30, 1),
    ("board.status", 0x31, 1),
    ("board.clock", 0x34, 4),
    ("dma.mode", 0x40, 1),
    ("dma.address", 0x41, 3),
    ("dma.count", 0x44, 2),
    ("text.x", 0x48, 2),
    ("text.y", 0x4A, 2),
    ("vdg.base", 0x50, 3),
    ("vdg.x", 0x54, 2),
    ("vdg.y", 0x56, 2),
    ("vdg.scale", 0x58, 1),
    ("bitmap.base", 0x60, 3),
    ("bitmap.stride", 0x64, 2),
    ("bitmap.scale", 0x66, 1),
    ("cpu.bank", 0x70, 1),
    ("cpu.irq", 0x71, 1),
    ("cpu.clock", 0x74, 4),
    ("key.data", 0x78, 1),
    ("key.status", 0x79, 1),
    ("ppi.a", 0x7C, 1),
    ("ppi.b", 0x7D, 1),
    ("ppi.c", 0x7E, 1),
    ("ppi.control", 0x7F, 1),
    ("dmac.address0", 0x80, 1),
    ("dmac.count0", 0x81, 1),
    ("dmac.address1", 0x82, 1),
    ("dmac.count1", 0x83, 1),
    ("dmac.address2", 0x84, 1),
    ("dmac.count2", 0x85, 1),
    ("dmac.address3", 0x86, 1),
    ("dmac.count3", 0x87, 1),
    ("dmac.mode", 0x88, 1),
    ("dmac.status", 0x88, 1),
)

# The code of each finding.
FINDINGS = (
    "no_clock",
    "crtc_held",
    "crtc_frame_too_large",
    "sync_clock_off",
    "sync_restarting",
    "sync_clearing",
    "sync_scanning",
    "sync_illegal_mode",
    "sync_no_width",
    "sync_no_height",
    "sync_frame_too_large",
    "wrong_source",
    "parameters_owed",
    "reset_cut_short",
    "display_not_started",
    "display_stopped",
    "text_off_frame",
    "dma_off",
    "dma_stopped",
    "dma_too_slow",
    "dma_count",
    "early_end_code",
    "screen_too_small",
    "text_elsewhere",
    "text_memory_empty",
    "font_empty",
    "rows_too_low",
    "cells_too_narrow",
    "text_cut",
    "vdg_off_frame",
    "vdg_ms_low",
    "vdg_font_empty",
    "vdg_blocks_empty",
    "vdg_elsewhere",
    "vdg_memory_empty",
    "sync_frame_too_small",
    "bitmap_no_stride",
    "bitmap_elsewhere",
    "bitmap_memory_empty",
    "brooktree_masks",
    "read_mask",
    "blink_stuck",
    "overlay_masked",
    "overlay_covers",
    "overlay_colors",
    "color_too_wide",
    "palette_black",
    "colors_alike",
    "all_planes_blink",
    "overlay_blinks",
    "color_unfinished",
    "hsync_missing",
    "hsync_misplaced",
    "vsync_missing",
    "vsync_misplaced",
    "serration_misplaced",
    "fields_tie",
    "odd_line",
    "cursor_not_on_pin",
    "crtc_not_reset",
    "shifter_not_programmed",
    "row_too_long",
    "interlace_unlikely",
    "pages_alternate",
    "dma_out_of_step",
    "color_unset",
    "bitmap_one_row",
    "glyphs_cut",
    "bitmap_rows_overlap",
    "parameters_missing",
    "parameter_surplus",
    "fifo_overrun",
    "illegal_code",
    "dma_underrun",
    "unmapped_port",
    "read_only_port",
    "busy_poll",
    "crtc_rate",
    "shifter_rate",
    "vdg_rate",
    "sync_rate",
    "dac_rate",
    "monitor_range",
    "standard_mode",
    "time_slipped",
    "cpu_not_started",
    "cpu_starved",
    "program_on_screen",
    "stack_in_program",
    "stack_on_screen",
    "stack_unbalanced",
    "stack_not_set",
    "jump_to_empty_memory",
    "runs_off_end",
    "handler_missing",
    "interrupt_masked",
    "interrupts_never_enabled",
    "interrupts_left_disabled",
    "interrupt_not_acknowledged",
    "handler_changes_register",
    "halt_never_ends",
    "program_ended",
    "dmac_count_one_over",
)


class Wire:
    """The protocol's version, sizes and TCP port."""

    VERSION = 1
    HEADER_SIZE = 8
    PAYLOAD_MAX = 4194304
    RESTORE_MAX = 67108864
    DEFAULT_PORT = 8275
    BREAKPOINTS_MAX = 256
    PICTURE_MAX = 16777216


class Type(enum.IntEnum):
    """The types of message. REPLY is added to the type of the request that it answers."""

    HELLO = 0x01
    EXEC = 0x02
    SCRIPT = 0x03
    GET = 0x04
    CLOCK = 0x05
    WATCH = 0x06
    MONITOR = 0x0F
    SEEN = 0x07
    RESTORE = 0x08
    PING = 0x09
    BREAKPOINTS = 0x0B
    POLL = 0x0D
    REPLY = 0x80
    HIT = 0xFD
    UPDATE = 0xFE
    ERROR = 0xFF
    PICTURE = 0x0E
    REWIND = 0x0C


class PictureOption:
    """How PICTURE fits a file to the mode. These are bits of a mask."""

    DITHER = 1
    KEEP = 2
    CROP = 4


class Op:
    """The operations in an EXEC."""

    OUT = 1
    OUTS = 2
    IN = 3
    STORE = 4
    FILL = 5
    LOAD = 6
    RUN = 7
    PEN = 8
    POWER = 9
    FIT = 10
    START = 11
    KEY = 12
    TYPE = 13
    TRAP = 14
    SOURCE = 15


class Until:
    """What ends a RUN operation."""

    DOTS = 0
    FRAMES = 1
    ROW = 2
    TIME = 3
    STOP = 4
    HALT = 16
    ADDRESS = 17
    STEP_OVER = 18
    STEP_OUT = 19
    INSTRUCTIONS = 20
    MS = 21
    KEY = 22
    PORT = 23


class Fitting:
    """What the operation FIT adds to a board."""

    KEYBOARD = 1
    I8080 = 2
    I8085 = 3
    RADIO86RK = 4


class Key:
    """The codes of the keys that have no printable character of ASCII, and of the space bar."""

    BACKSPACE = 0x08
    TAB = 0x09
    LINE_FEED = 0x0A
    ENTER = 0x0D
    ESCAPE = 0x1B
    SPACE = 0x20
    DELETE = 0x7F
    UP = 0x80
    DOWN = 0x81
    LEFT = 0x82
    RIGHT = 0x83
    HOME = 0x84
    CLEAR = 0x85
    F1 = 0x86
    F2 = 0x87
    F3 = 0x88
    F4 = 0x89
    F5 = 0x8A
    SHIFT = 0x90
    CTRL = 0x91
    RUS_LAT = 0x92


class Breakpoint:
    """What the CPU must do to hit a breakpoint. These are bits of a mask."""

    EXECUTE = 0x01
    READ = 0x02
    WRITE = 0x04
    IN = 0x08
    OUT = 0x10
    LINE = 0x20


class Clock(enum.IntEnum):
    """The ways in which a board's time can pass."""

    STEPPED = 0
    LIVE = 1
    PACED = 2
    HELD = 3


class Status(enum.IntFlag):
    """The bits of the port board.status. The first four are events that can end a run."""

    IRQ = 0x01
    VINT = 0x02
    FS = 0x04
    DMA = 0x08
    KEY = 0x10
    HBLANK = 0x40
    VBLANK = 0x80


class Memory:
    """The memory map. The display RAM begins at address 0."""

    DISPLAY_SIZE = 0x100000
    TEXT_FONT = 0x100000
    VDG_FONT = 0x104000
    SIZE = 0x105000


class Limit:
    """The most of each thing that the daemon takes or keeps."""

    TRACE_DOTS = 2097152
    POLL_PORTS = 4
    TOKEN_BYTES = 255
    WAITING_KEYS = 256
    LOGGED_ACCESSES = 512
    HOLD_PERCENT = 20


class ErrorCode:
    """The codes in an ERROR message."""

    MALFORMED = 1
    UNKNOWN_TYPE = 2
    TOO_LARGE = 3
    WRONG_VERSION = 4
    DENIED = 5
    NOT_FOUND = 6
    OUT_OF_RANGE = 7
    STALLED = 8
    LIMIT = 9
    SCRIPT = 10
    STORAGE = 11
    INTERRUPTED = 12
