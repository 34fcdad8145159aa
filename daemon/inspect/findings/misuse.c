/* Events: what the board has counted since power-on. */
#include "checks.h"

void date_finding(const struct examination *exam, struct finding *finding, enum misuse misuse)
{
    finding->has_time = misuse_count(exam->now, misuse) != 0;
    finding->count = MAX(misuse_count(exam->now, misuse), 1);
    finding->time = exam->now->counters.misuse_time[misuse];
    finding->is_certain = true;
    struct culprit culprit = exam->later->cpu_notes.misused[misuse];
    if (culprit.is_cpu)
        place_finding(finding, culprit.at);
}

static const char *port_name(uint8_t number)
{
    const struct port *port = number == PORT_CRTC_STATUS ? NULL : port_at(number);
    return port ? port->name : "crtc.status";
}

static struct finding *explain_illegal_code(struct examination *exam)
{
    /* The probe has met all that the board has, and what is on the screen now. */
    const struct board *board =
        exam->board->format.signal == SIGNAL_GOOD ? &exam->probe.board : exam->board;
    if (board->misuse_notes.detail[MISUSE_ILLEGAL_CODE] != ONLY_END_CODES)
        return add_finding(
            exam, FINDING_ILLEGAL_CODE,
            "The 8275 fetched an illegal code, such as 0xEC to 0xEF, which a real one may "
            "show as anything. Keep characters below 0x80, and check that "
            "%s (0x%06X) points at text.",
            dma_address_port(exam), dma_screen_address(exam));
    struct finding *finding = add_finding(
        exam, FINDING_ILLEGAL_CODE,
        "The 8275 fetched a code from 0xF4 to 0xFF. The data sheet calls those illegal, "
        "but they act as the end codes 0xF0 to 0xF3, and real programs end a screen "
        "with 0xFF. To keep to the sheet, use 0xF3 for 0xFF; if a character was meant, "
        "keep it below 0x80.");
    finding->severity = SEVERITY_NOTE;
    return finding;
}

/* NULL if it is no news. */
static struct finding *explain_misuse(struct examination *exam, enum misuse misuse)
{
    uint8_t detail = exam->later->misuse_notes.detail[misuse];
    switch (misuse) {
    case MISUSE_PARAMETERS_MISSING:
        if (has_finding(exam, FINDING_RESET_CUT_SHORT))
            return NULL;
        return add_finding(exam, FINDING_PARAMETERS_MISSING,
                           "Improper command: crtc.command was written while %s still lacked "
                           "parameters, which sets IC in crtc.status. Reset takes 4 at crtc.param, "
                           "Load Cursor takes 2, and Read Light Pen gives 2.",
                           crtc_command_names[detail % 8]);
    case MISUSE_PARAMETER_SURPLUS:
        return add_finding(
            exam, FINDING_PARAMETER_SURPLUS,
            "Improper command: 0x%02X was written to crtc.param when no command "
            "wanted a parameter, so the 8275 dropped it and set IC. Write the command "
            "to crtc.command first; Reset takes 4, and Load Cursor 2.",
            detail);
    case MISUSE_FIFO_OVERRUN:
        return add_finding(
            exam, FINDING_FIFO_OVERRUN,
            "FIFO overrun: a row had more than 16 transparent field attributes, which "
            "sets FO in crtc.status and garbles the row. Use fewer, or set bit 6 of "
            "Reset's fourth parameter so that each takes a cell.");
    case MISUSE_ILLEGAL_CODE:
        return explain_illegal_code(exam);
    case MISUSE_DMA_UNDERRUN:
        if (exam->probe.text.underran || exam->board->format.signal != SIGNAL_GOOD)
            return NULL;
        return add_finding(exam, FINDING_DMA_UNDERRUN,
                           "DMA underrun: a row began before its bytes had come, which set DU in "
                           "crtc.status and blanked the rest of that frame. Set %s before "
                           "Start Display, and rewind the channel before row 0 is fetched.",
                           exam->probe.text.by_dmac ? "dmac.mode" : "dma.mode");
    case MISUSE_UNMAPPED_PORT:
        return add_finding(exam, FINDING_UNMAPPED_PORT,
                           "Port 0x%02X is not mapped: it reads 0xFF and ignores writes. Check the "
                           "number, which the board's table gives in hex, or use the port's name.",
                           detail);
    case MISUSE_COLOR_TOO_WIDE:
        return add_finding(exam, FINDING_COLOR_TOO_WIDE,
                           "0x%02X was written as a colour, but the DAC keeps only the low 4 bits, "
                           "%u. Write colours from 0 to 15: divide 8-bit ones by 17.",
                           detail, detail & 0xFU);
    case MISUSE_READ_ONLY_PORT:
        return add_finding(exam, FINDING_READ_ONLY_PORT,
                           "%s (port 0x%02X) was written, but it can only be read, so nothing "
                           "happened. Check the port's number.",
                           port_name(detail), detail);
    case MISUSE_BUSY_POLL:
        return add_finding(
            exam, FINDING_BUSY_POLL,
            "%s was read %u times in a row while time stood still, so its bits could "
            "not change. Let time pass between reads, or wait for the event, as in: "
            "run to irq",
            port_name(detail), BOARD_POLLS_MAX);
    default: /* those counted once a frame are states, and are told while they last */
        return NULL;
    }
}

/* What is wrong in the screen's bytes, or in the program's accesses, is told even before the board
 * has come to them. Any code may be among the bytes of a program or a stack. */
static bool is_told(const struct examination *exam, enum misuse misuse)
{
    if (misuse != MISUSE_FIFO_OVERRUN && misuse != MISUSE_ILLEGAL_CODE)
        return misuse_count(misuse == MISUSE_DMA_UNDERRUN ? exam->now : exam->later, misuse);
    return (misuse_count(exam->now, misuse) || misuse_count(&exam->probe.board, misuse)) &&
           !has_finding(exam, FINDING_PROGRAM_ON_SCREEN) &&
           !has_finding(exam, FINDING_STACK_ON_SCREEN);
}

void check_events(struct examination *exam)
{
    for (enum misuse misuse = 0; misuse < MISUSES; misuse++) {
        if (!is_told(exam, misuse))
            continue;
        struct finding *finding = explain_misuse(exam, misuse);
        if (!finding)
            continue;
        date_finding(exam, finding, misuse);
        /* There the 8275 answers to 8 KB of addresses, and programs that work do stray into it. */
        if (misuse == MISUSE_PARAMETER_SURPLUS && board_is_radio86rk(exam->now))
            finding->severity = SEVERITY_NOTE;
        if (finding->has_time)
            finding_append(finding, STAYS_UNTIL_POWER);
    }
}
