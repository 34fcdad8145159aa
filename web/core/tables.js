// Generated from the daemon's tables by `./run tables`. Do not edit it.

/** The protocol's version, sizes and TCP port. */
export const Wire = Object.freeze({
  VERSION: 1,
  HEADER_SIZE: 8,
  PAYLOAD_MAX: 4194304,
  RESTORE_MAX: 67108864,
  DEFAULT_PORT: 8275,
  BREAKPOINTS_MAX: 256,
  PICTURE_MAX: 16777216,
});

/** The types of message. REPLY is added to the type of the request that it answers. */
export const Type = Object.freeze({
  HELLO: 0x01,
  EXEC: 0x02,
  SCRIPT: 0x03,
  GET: 0x04,
  CLOCK: 0x05,
  WATCH: 0x06,
  MONITOR: 0x0F,
  SEEN: 0x07,
  RESTORE: 0x08,
  PING: 0x09,
  BREAKPOINTS: 0x0B,
  POLL: 0x0D,
  REPLY: 0x80,
  HIT: 0xFD,
  UPDATE: 0xFE,
  ERROR: 0xFF,
  PICTURE: 0x0E,
  REWIND: 0x0C,
});

/** How PICTURE fits a file to the mode. These are bits of a mask. */
export const PictureOption = Object.freeze({
  DITHER: 1,
  KEEP: 2,
  CROP: 4,
});

/** The operations in an EXEC. */
export const Op = Object.freeze({
  OUT: 1,
  OUTS: 2,
  IN: 3,
  STORE: 4,
  FILL: 5,
  LOAD: 6,
  RUN: 7,
  PEN: 8,
  POWER: 9,
  FIT: 10,
  START: 11,
  KEY: 12,
  TYPE: 13,
  TRAP: 14,
  SOURCE: 15,
});

/** What ends a RUN operation. */
export const Until = Object.freeze({
  DOTS: 0,
  FRAMES: 1,
  ROW: 2,
  TIME: 3,
  STOP: 4,
  HALT: 16,
  ADDRESS: 17,
  STEP_OVER: 18,
  STEP_OUT: 19,
  INSTRUCTIONS: 20,
  MS: 21,
  KEY: 22,
  PORT: 23,
});

/** What the operation FIT adds to a board. */
export const Fitting = Object.freeze({
  KEYBOARD: 1,
  I8080: 2,
  I8085: 3,
  RADIO86RK: 4,
});

/** The codes of the keys that have no printable character of ASCII, and of the space bar. */
export const Key = Object.freeze({
  BACKSPACE: 0x08,
  TAB: 0x09,
  LINE_FEED: 0x0A,
  ENTER: 0x0D,
  ESCAPE: 0x1B,
  SPACE: 0x20,
  DELETE: 0x7F,
  UP: 0x80,
  DOWN: 0x81,
  LEFT: 0x82,
  RIGHT: 0x83,
  HOME: 0x84,
  CLEAR: 0x85,
  F1: 0x86,
  F2: 0x87,
  F3: 0x88,
  F4: 0x89,
  F5: 0x8A,
  SHIFT: 0x90,
  CTRL: 0x91,
  RUS_LAT: 0x92,
});

/** What the CPU must do to hit a breakpoint. These are bits of a mask. */
export const Breakpoint = Object.freeze({
  EXECUTE: 0x01,
  READ: 0x02,
  WRITE: 0x04,
  IN: 0x08,
  OUT: 0x10,
  LINE: 0x20,
});

/** What a connection may do. */
export const Role = Object.freeze({
  WATCH: 0,
  DRIVE: 1,
  STAFF: 2,
});

/** The ways in which a board's time can pass. */
export const Clock = Object.freeze({
  STEPPED: 0,
  LIVE: 1,
  PACED: 2,
  HELD: 3,
});

/** The bits of the port board.status. The first four are events that can end a run. */
export const Status = Object.freeze({
  IRQ: 0x01,
  VINT: 0x02,
  FS: 0x04,
  DMA: 0x08,
  KEY: 0x10,
  HBLANK: 0x40,
  VBLANK: 0x80,
});

/** The memory map. The display RAM begins at address 0. */
export const Memory = Object.freeze({
  DISPLAY_SIZE: 0x100000,
  TEXT_FONT: 0x100000,
  VDG_FONT: 0x104000,
  SIZE: 0x105000,
});

/** The most of each thing that the daemon takes or keeps. */
export const Limit = Object.freeze({
  TRACE_DOTS: 2097152,
  POLL_PORTS: 4,
  TOKEN_BYTES: 255,
  WAITING_KEYS: 256,
  LOGGED_ACCESSES: 512,
  HOLD_PERCENT: 20,
});

/** The codes in an ERROR message. */
export const ErrorCode = Object.freeze({
  MALFORMED: 1,
  UNKNOWN_TYPE: 2,
  TOO_LARGE: 3,
  WRONG_VERSION: 4,
  DENIED: 5,
  NOT_FOUND: 6,
  OUT_OF_RANGE: 7,
  STALLED: 8,
  LIMIT: 9,
  SCRIPT: 10,
  STORAGE: 11,
  INTERRUPTED: 12,
});

/** Each register's first port and its size in bytes. */
export const PORTS = new Map([
  ["crtc.param", {"number": 0, "bytes": 1}],
  ["crtc.command", {"number": 1, "bytes": 1}],
  ["crtc.status", {"number": 1, "bytes": 1}],
  ["shifter.prog", {"number": 8, "bytes": 1}],
  ["shifter.control", {"number": 9, "bytes": 1}],
  ["shifter.tab", {"number": 10, "bytes": 1}],
  ["sync.address", {"number": 16, "bytes": 1}],
  ["sync.auto", {"number": 17, "bytes": 1}],
  ["sync.low", {"number": 18, "bytes": 1}],
  ["sync.high", {"number": 19, "bytes": 1}],
  ["sync.clear", {"number": 20, "bytes": 1}],
  ["sync.divider", {"number": 21, "bytes": 1}],
  ["sync.pins", {"number": 22, "bytes": 1}],
  ["vdg.mode", {"number": 24, "bytes": 1}],
  ["vdg.wiring", {"number": 25, "bytes": 1}],
  ["vdg.control", {"number": 26, "bytes": 1}],
  ["vdg.status", {"number": 27, "bytes": 1}],
  ["dac.address", {"number": 32, "bytes": 1}],
  ["dac.color", {"number": 33, "bytes": 1}],
  ["dac.reserved", {"number": 34, "bytes": 1}],
  ["dac.overlay", {"number": 35, "bytes": 1}],
  ["dac.readmask", {"number": 36, "bytes": 1}],
  ["dac.blinkmask", {"number": 37, "bytes": 1}],
  ["dac.control", {"number": 38, "bytes": 1}],
  ["dac.blinktime", {"number": 39, "bytes": 1}],
  ["dac.bsel", {"number": 40, "bytes": 1}],
  ["dac.reset", {"number": 41, "bytes": 1}],
  ["board.source", {"number": 48, "bytes": 1}],
  ["board.status", {"number": 49, "bytes": 1}],
  ["board.clock", {"number": 52, "bytes": 4}],
  ["dma.mode", {"number": 64, "bytes": 1}],
  ["dma.address", {"number": 65, "bytes": 3}],
  ["dma.count", {"number": 68, "bytes": 2}],
  ["text.x", {"number": 72, "bytes": 2}],
  ["text.y", {"number": 74, "bytes": 2}],
  ["vdg.base", {"number": 80, "bytes": 3}],
  ["vdg.x", {"number": 84, "bytes": 2}],
  ["vdg.y", {"number": 86, "bytes": 2}],
  ["vdg.scale", {"number": 88, "bytes": 1}],
  ["bitmap.base", {"number": 96, "bytes": 3}],
  ["bitmap.stride", {"number": 100, "bytes": 2}],
  ["bitmap.scale", {"number": 102, "bytes": 1}],
  ["cpu.bank", {"number": 112, "bytes": 1}],
  ["cpu.irq", {"number": 113, "bytes": 1}],
  ["cpu.clock", {"number": 116, "bytes": 4}],
  ["key.data", {"number": 120, "bytes": 1}],
  ["key.status", {"number": 121, "bytes": 1}],
  ["ppi.a", {"number": 124, "bytes": 1}],
  ["ppi.b", {"number": 125, "bytes": 1}],
  ["ppi.c", {"number": 126, "bytes": 1}],
  ["ppi.control", {"number": 127, "bytes": 1}],
  ["dmac.address0", {"number": 128, "bytes": 1}],
  ["dmac.count0", {"number": 129, "bytes": 1}],
  ["dmac.address1", {"number": 130, "bytes": 1}],
  ["dmac.count1", {"number": 131, "bytes": 1}],
  ["dmac.address2", {"number": 132, "bytes": 1}],
  ["dmac.count2", {"number": 133, "bytes": 1}],
  ["dmac.address3", {"number": 134, "bytes": 1}],
  ["dmac.count3", {"number": 135, "bytes": 1}],
  ["dmac.mode", {"number": 136, "bytes": 1}],
  ["dmac.status", {"number": 136, "bytes": 1}],
]);

/** A few words for each finding's code. */
export const FINDING_TITLES = new Map([
  ["no_clock", "The dot clock is 0"],
  ["crtc_held", "The 8275's counters are held"],
  ["crtc_frame_too_large", "The 8275's frame is too large"],
  ["sync_clock_off", "The LM1882's clock is off"],
  ["sync_restarting", "The LM1882 is held in restart"],
  ["sync_clearing", "The LM1882 is held clear"],
  ["sync_scanning", "The LM1882 is in a scan mode"],
  ["sync_illegal_mode", "The LM1882's mode is illegal"],
  ["sync_no_width", "The LM1882's line has no width"],
  ["sync_no_height", "The LM1882's frame has no height"],
  ["sync_frame_too_large", "The LM1882's frame is too large"],
  ["wrong_source", "The wrong source is chosen"],
  ["parameters_owed", "The 8275 waits for parameters"],
  ["reset_cut_short", "Reset was cut short"],
  ["display_not_started", "The display was not started"],
  ["display_stopped", "The display was stopped"],
  ["text_off_frame", "The text is outside the frame"],
  ["dma_off", "DMA is off"],
  ["dma_stopped", "DMA has stopped"],
  ["dma_too_slow", "DMA is too slow"],
  ["dma_count", "DMA's count does not fit"],
  ["early_end_code", "An end code hides the text"],
  ["screen_too_small", "The screen ends before the text"],
  ["text_elsewhere", "DMA misses the text"],
  ["text_memory_empty", "There is no text yet"],
  ["font_empty", "The font is empty"],
  ["rows_too_low", "The rows are too low"],
  ["cells_too_narrow", "The cells are too narrow"],
  ["text_cut", "The text is cut off"],
  ["vdg_off_frame", "The VDG is outside the frame"],
  ["vdg_ms_low", "The VDG is kept from memory"],
  ["vdg_font_empty", "The VDG's font is empty"],
  ["vdg_blocks_empty", "The VDG's blocks are all unset"],
  ["vdg_elsewhere", "The VDG misses its data"],
  ["vdg_memory_empty", "The VDG has no data yet"],
  ["sync_frame_too_small", "The frame ends before the bitmap"],
  ["bitmap_no_stride", "The bitmap's stride is too short"],
  ["bitmap_elsewhere", "The bitmap misses its data"],
  ["bitmap_memory_empty", "The bitmap has no data yet"],
  ["brooktree_masks", "The masks are set for a Brooktree"],
  ["read_mask", "The read mask hides the picture"],
  ["blink_stuck", "Blinking is stuck off"],
  ["overlay_masked", "The overlay is masked"],
  ["overlay_covers", "The overlay covers the picture"],
  ["overlay_colors", "The overlay's colours blend in"],
  ["color_too_wide", "A colour is over 15"],
  ["palette_black", "The palette is black"],
  ["colors_alike", "The colours are alike"],
  ["all_planes_blink", "Every plane blinks"],
  ["overlay_blinks", "The overlay blinks"],
  ["color_unfinished", "A colour is unfinished"],
  ["hsync_missing", "There is no horizontal sync"],
  ["hsync_misplaced", "Horizontal sync is misplaced"],
  ["vsync_missing", "There is no vertical sync"],
  ["vsync_misplaced", "Vertical sync is misplaced"],
  ["serration_misplaced", "Serration is misplaced"],
  ["fields_tie", "Interlace has an even line count"],
  ["odd_line", "The line's length is odd"],
  ["cursor_not_on_pin", "The cursor is not on its pin"],
  ["crtc_not_reset", "The 8275 was never reset"],
  ["shifter_not_programmed", "The 82731 was never programmed"],
  ["row_too_long", "A row has over 80 characters"],
  ["interlace_unlikely", "Interlace was hardly meant"],
  ["pages_alternate", "Pages take turns"],
  ["dma_out_of_step", "DMA is out of step"],
  ["color_unset", "A colour was never set"],
  ["bitmap_one_row", "The bitmap has only one row"],
  ["glyphs_cut", "The glyphs are cut"],
  ["bitmap_rows_overlap", "The bitmap's rows overlap"],
  ["parameters_missing", "A command lacked parameters"],
  ["parameter_surplus", "A parameter was not wanted"],
  ["fifo_overrun", "The 8275's FIFO overran"],
  ["illegal_code", "The 8275 met an illegal code"],
  ["dma_underrun", "A row once came late"],
  ["unmapped_port", "An unknown port was used"],
  ["read_only_port", "A read-only port was written"],
  ["busy_poll", "Status is polled with no time passing"],
  ["crtc_rate", "The 8275 is clocked too fast"],
  ["shifter_rate", "The 82731's clock is out of range"],
  ["vdg_rate", "The VDG's clock is off its rate"],
  ["sync_rate", "The LM1882 is clocked too fast"],
  ["dac_rate", "The DAC is clocked too fast"],
  ["monitor_range", "No monitor takes these rates"],
  ["standard_mode", "The nearest standard mode"],
  ["time_slipped", "Live time has slipped"],
  ["cpu_not_started", "The CPU was not started"],
  ["cpu_starved", "DMA leaves the CPU no time"],
  ["program_on_screen", "The screen shows the program"],
  ["stack_in_program", "The stack overwrites the program"],
  ["stack_on_screen", "The stack is on the screen"],
  ["stack_unbalanced", "PUSH and POP do not match"],
  ["stack_not_set", "SP was never set"],
  ["jump_to_empty_memory", "A jump leads to empty memory"],
  ["runs_off_end", "The program runs off its end"],
  ["handler_missing", "An interrupt has no handler"],
  ["interrupt_masked", "An interrupt is masked"],
  ["interrupts_never_enabled", "Interrupts are never enabled"],
  ["interrupts_left_disabled", "Interrupts stay disabled"],
  ["interrupt_not_acknowledged", "An interrupt is never acknowledged"],
  ["handler_changes_register", "A handler changes a register"],
  ["halt_never_ends", "HLT waits in vain"],
  ["program_ended", "The program has ended"],
  ["dmac_count_one_over", "The 8257's count is one too many"],
]);

/** The label of each stage at which a finding can point. */
export const STAGES = new Map([
  ["bus", "Bus"],
  ["clock", "Clock"],
  ["sync", "LM1882"],
  ["dma", "DMA"],
  ["crtc", "8275"],
  ["font", "Font"],
  ["shifter", "82731"],
  ["vdg", "M5C6847"],
  ["bitmap", "Bitmap"],
  ["dac", "HD153108"],
  ["cpu", "CPU"],
]);

/** The chips that can time the raster. */
export const MASTERS = new Map([
  ["crtc", "8275"],
  ["vdg", "M5C6847"],
  ["sync", "LM1882"],
]);

/** The flags of the 8275's status register, from the highest bit down. */
export const CRTC_FLAGS = new Map([
  ["IE", "interrupts on"],
  ["IR", "interrupt request"],
  ["LP", "light pen"],
  ["IC", "improper command"],
  ["VE", "video on"],
  ["DU", "DMA underrun"],
  ["FO", "FIFO overrun"],
]);

/** The names of the LM1882's registers, from REG0 on. */
export const SYNC_REGISTERS = [
  "status",
  "HSYNC start",
  "HSYNC end",
  "HBLANK end",
  "clocks a line",
  "VSYNC start",
  "VSYNC end",
  "VBLANK end",
  "lines a frame",
  "equalising pulse end",
  "serration start",
  "equalising interval start",
  "equalising interval end",
  "VINT start",
  "VINT end",
  "HGATE start",
  "HGATE end",
  "VGATE start",
  "VGATE end",
];

/**
 * The key `ports` of the resource `state`.
 * @typedef {object} Latches
 * @property {number} shifter_prog
 * @property {number} shifter_control
 * @property {number} shifter_tab
 * @property {number} sync_divider
 * @property {number} vdg_mode
 * @property {number} vdg_wiring
 * @property {number} vdg_control
 * @property {number} dac_bsel
 * @property {number} board_source
 * @property {number} board_clock
 * @property {number} dma_mode
 * @property {number} dma_address
 * @property {number} dma_count
 * @property {number} text_x
 * @property {number} text_y
 * @property {number} vdg_base
 * @property {number} vdg_x
 * @property {number} vdg_y
 * @property {number} vdg_scale
 * @property {number} bitmap_base
 * @property {number} bitmap_stride
 * @property {number} bitmap_scale
 * @property {number} cpu_bank
 * @property {number} cpu_irq
 * @property {number} cpu_clock
 */
