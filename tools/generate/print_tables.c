/* Prints the daemon's tables as JSON, from which tables.py writes those of the other languages.
 * The values come from the compiler, so nothing has to parse C. */
#include <stdio.h>

#include "access_log.h"
#include "breakpoints.h"
#include "facts.h"
#include "finding_table.h"
#include "keyboard.h"
#include "keys.h"
#include "monitor_type.h"
#include "names.h"
#include "ops.h"
#include "poll_message.h"
#include "ports.h"
#include "resources.h"
#include "token.h"
#include "trace.h"
#include "wire.h"

// clang-format off
/* A constant, under its name without the prefix. */
#define C(prefix, name) {#name, NUMBER(prefix##_##name)}

static json_t *describe_constants(void)
{
#define X(identifier, code, name, http) C(FAULT, identifier),
    return OBJECT(
        {"Wire", OBJECT(C(WIRE, VERSION), C(WIRE, HEADER_SIZE), C(WIRE, PAYLOAD_MAX),
                        C(WIRE, RESTORE_MAX), C(WIRE, DEFAULT_PORT), C(WIRE, BREAKPOINTS_MAX),
                        C(WIRE, PICTURE_MAX))},
        {"Type", OBJECT(C(MESSAGE, HELLO), C(MESSAGE, EXEC), C(MESSAGE, SCRIPT), C(MESSAGE, GET),
                        C(MESSAGE, CLOCK), C(MESSAGE, WATCH), C(MESSAGE, MONITOR),
                        C(MESSAGE, SEEN), C(MESSAGE, RESTORE), C(MESSAGE, PING),
                        C(MESSAGE, BREAKPOINTS), C(MESSAGE, POLL), C(MESSAGE, REPLY),
                        C(MESSAGE, HIT), C(MESSAGE, UPDATE), C(MESSAGE, ERROR),
                        C(MESSAGE, PICTURE), C(MESSAGE, REWIND))},
        {"PictureOption", OBJECT(C(PICTURE, DITHER), C(PICTURE, KEEP), C(PICTURE, CROP))},
        {"Op", OBJECT(C(OP, OUT), C(OP, OUTS), C(OP, IN), C(OP, STORE), C(OP, FILL), C(OP, LOAD),
                      C(OP, RUN), C(OP, PEN), C(OP, POWER), C(OP, FIT), C(OP, START), C(OP, KEY),
                      C(OP, TYPE), C(OP, TRAP), C(OP, SOURCE))},
        {"Until", OBJECT(C(UNTIL, DOTS), C(UNTIL, FRAMES), C(UNTIL, ROW), C(UNTIL, TIME),
                         C(UNTIL, STOP), C(UNTIL, HALT), C(UNTIL, ADDRESS), C(UNTIL, STEP_OVER),
                         C(UNTIL, STEP_OUT), C(UNTIL, INSTRUCTIONS), C(UNTIL, MS),
                         C(UNTIL, KEY), C(UNTIL, PORT))},
        {"Fitting", OBJECT(C(FIT, KEYBOARD), {"I8080", NUMBER(FIT_8080)},
                           {"I8085", NUMBER(FIT_8085)}, C(FIT, RADIO86RK))},
        {"Key", OBJECT(C(KEY, BACKSPACE), C(KEY, TAB), C(KEY, LINE_FEED), C(KEY, ENTER),
                       C(KEY, ESCAPE), C(KEY, SPACE), C(KEY, DELETE), C(KEY, UP), C(KEY, DOWN),
                       C(KEY, LEFT), C(KEY, RIGHT), C(KEY, HOME), C(KEY, CLEAR), C(KEY, F1),
                       C(KEY, F2), C(KEY, F3), C(KEY, F4), C(KEY, F5), C(KEY, SHIFT), C(KEY, CTRL),
                       C(KEY, RUS_LAT))},
        {"Breakpoint", OBJECT(C(BREAKPOINT, EXECUTE), C(BREAKPOINT, READ), C(BREAKPOINT, WRITE),
                              C(BREAKPOINT, IN), C(BREAKPOINT, OUT), C(BREAKPOINT, LINE))},
        {"Role", OBJECT(C(ROLE, WATCH), C(ROLE, DRIVE), C(ROLE, STAFF))},
        {"Clock", OBJECT(C(CLOCK, STEPPED), C(CLOCK, LIVE), C(CLOCK, PACED), C(CLOCK, HELD))},
        {"Status", OBJECT(C(STATUS, IRQ), C(STATUS, VINT), C(STATUS, FS), C(STATUS, DMA),
                          C(STATUS, KEY), C(STATUS, HBLANK), C(STATUS, VBLANK))},
        {"Memory", OBJECT(C(MEMORY, DISPLAY_SIZE), C(MEMORY, TEXT_FONT), C(MEMORY, VDG_FONT),
                          C(MEMORY, SIZE))},
        {"Limit", OBJECT({"TRACE_DOTS", NUMBER(TRACE_DOTS_MAX)},
                         {"POLL_PORTS", NUMBER(POLL_PORTS_MAX)},
                         {"TOKEN_BYTES", NUMBER(TOKEN_TEXT_MAX)},
                         {"WAITING_KEYS", NUMBER(KEYBOARD_QUEUE_SIZE)},
                         {"LOGGED_ACCESSES", NUMBER(ACCESS_LOG_SIZE)},
                         {"HOLD_PERCENT", NUMBER(HOLD_PERCENT_MAX)})},
        {"ErrorCode", facts_object((const struct fact[]){FAULT_TABLE(X) {NULL, NULL}})});
#undef X
}

static json_t *describe_ports(void)
{
    json_t *list = json_array();
    for (const struct port *port = ports; port < ports + port_count; port++)
        json_array_append_new(list, OBJECT(
            {"name", WORDS(port->name)},
            {"number", NUMBER(port->number)},
            {"bytes", NUMBER(port->bytes)},
            {"state_key", port->access == PORT_LATCH ? WORDS(port_key(port).text) : NULL}));
    return list;
}

static json_t *describe_findings(void)
{
    json_t *list = json_array();
    for (const struct finding_kind *kind = finding_kinds; kind < finding_kinds + FINDING_CODES;
         kind++)
        json_array_append_new(list, OBJECT(
            {"code", WORDS(kind->code)},
            {"severity", WORDS(severity_names[kind->severity])},
            {"stage", WORDS(stages[kind->stage].name)},
            {"title", WORDS(kind->title)}));
    return list;
}

int main(void)
{
    json_t *stage_labels = json_object(), *masters = json_object(), *crtc_flags = json_object();
    json_t *sync_registers = json_array(), *media_types = json_object();
    for (size_t i = 0; i < resource_count; i++)
        json_object_set_new(media_types, resources[i].name, WORDS(resources[i].media_type));
    for (size_t i = 0; i < STAGES; i++)
        json_object_set_new(stage_labels, stages[i].name, WORDS(stages[i].label));
    for (size_t i = 0; i < COUNT_OF(master_names); i++)
        json_object_set_new(masters, master_names[i], WORDS(master_labels[i]));
    for (int bit = CRTC_FLAGS - 1; bit >= 0; bit--)
        json_object_set_new(crtc_flags, crtc_flag_names[bit], WORDS(crtc_flag_meanings[bit]));
    for (size_t i = 0; i < COUNT_OF(sync_register_names); i++)
        json_array_append_new(sync_registers, WORDS(sync_register_names[i]));

    json_t *tables = OBJECT(
        {"version", WORDS(RASTERD_VERSION)},
        {"constants", describe_constants()},
        {"ports", describe_ports()},
        {"findings", describe_findings()},
        {"resources", media_types},
        {"stages", stage_labels},
        {"masters", masters},
        {"crtc_flags", crtc_flags},
        {"sync_registers", sync_registers});
    int error = json_dumpf(tables, stdout, JSON_INDENT(2));
    json_decref(tables);
    return error || fflush(stdout);
}
// clang-format on
