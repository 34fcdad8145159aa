; A terminal for an 8080 and the 8275: 80 x 25, with CR, LF, backspace and tabs.
; The mnemonics are Zilog's, as pasmo wants them, but every instruction is one of the 8080's.
;
; Scrolling copies nothing. The rows are a ring, and the interrupt handler tells the DMA channel
; which one is at the top. The channel cannot wrap, so the ring stands in memory twice.

COLUMNS         equ 80
ROWS            equ 25
RING            equ ROWS + 1            ; the spare row is cleared out of sight
RING_BYTES      equ RING * COLUMNS

VIDEO           equ 8000h               ; the board's address 0
STACK           equ 8000h
column          equ 4000h               ; the cursor
row             equ 4001h
top             equ 4002h               ; the ring's row at the top of the screen
line            equ 4003h               ; word: where the cursor's row starts

CRTC_PARAM      equ 00h
CRTC_COMMAND    equ 01h
CRTC_STATUS     equ 01h
SHIFTER_PROG    equ 08h
SHIFTER_CONTROL equ 09h
DAC_ADDRESS     equ 20h
DAC_COLOR       equ 21h
DAC_BLINKMASK   equ 25h
DAC_RESET       equ 29h
BOARD_SOURCE    equ 30h
BOARD_CLOCK     equ 34h
DMA_MODE        equ 40h
DMA_ADDRESS     equ 41h
SERIAL_DATA     equ 0F0h
SERIAL_STATUS   equ 0F1h                ; bit 0: a byte has come; bit 1: the line has hung up

put             macro port, value
                ld a, value
                out (port), a
                endm

                org 0
                jp start

; The 8275 interrupts as its last row starts, and the bus answers with RST 7. The channel takes
; its new address three rows later, so a frame never shows half a scroll.
                org 38h
                push af
                push de
                push hl
                in a, (CRTC_STATUS)     ; takes the interrupt away
                ld a, (top)
                call ring_row
                put DMA_ADDRESS, l
                ld a, h
                sub high VIDEO
                out (DMA_ADDRESS + 1), a
                put CRTC_COMMAND, 80h   ; Load Cursor
                ld a, (column)
                cp COLUMNS
                jp c, in_sight
                dec a                   ; after the last column it waits there
in_sight:       out (CRTC_PARAM), a
                ld a, (row)
                out (CRTC_PARAM), a
                pop hl
                pop de
                pop af
                ei
                ret

start:          ld sp, STACK
                ld b, RING
clear_ring:     ld a, b
                dec a
                call clear_row
                dec b
                jp nz, clear_ring
                ld (line), hl
                xor a
                ld (column), a
                ld (row), a
                ld (top), a

                put BOARD_CLOCK, 0D8h   ; 25,175,000 Hz
                put BOARD_CLOCK + 1, 23h
                put BOARD_CLOCK + 2, 80h
                put BOARD_CLOCK + 3, 01h
                put BOARD_SOURCE, 0     ; text
                put SHIFTER_PROG, 88h   ; cells of 8 dots
                put SHIFTER_CONTROL, 21h ; the 8 x 16 font

                put DAC_RESET, 0
                put DAC_BLINKMASK, 0FFh ; or every colour blinks
                put DAC_ADDRESS, 0
                irp level, 0, 1, 0, 4, 15, 6 ; paper, then ink
                put DAC_COLOR, level
                endm

                put DMA_ADDRESS, 0
                put DMA_ADDRESS + 1, 0
                put DMA_ADDRESS + 2, 0
                put DMA_MODE, 1         ; rewind in every frame

                put CRTC_COMMAND, 00h   ; Reset
                put CRTC_PARAM, COLUMNS - 1
                put CRTC_PARAM, 80h + ROWS - 1 ; and 3 rows of retrace
                put CRTC_PARAM, 0DFh    ; underline on line 13 of 16
                put CRTC_PARAM, 49h     ; a blinking block; 20 cells of retrace
                put CRTC_COMMAND, 0E0h  ; Preset Counters
                put CRTC_COMMAND, 23h   ; Start Display, in bursts of 8
                ei

idle:           halt
listen:         in a, (SERIAL_STATUS)
                rrca
                jp c, receive
                rrca
                jp nc, idle
                halt                    ; the cursor takes its place,
                halt                    ; a frame shows it,
                halt                    ; and that frame is complete
                di
                halt                    ; for ever

receive:        in a, (SERIAL_DATA)
                call print
                jp listen

; Shows the byte in A.
print:          ld hl, column
                cp 0Ah
                jp z, new_line
                cp 0Dh
                jp z, return
                cp 08h
                jp z, backspace
                cp 09h
                jp z, tab
                cp ' '
                ret c
                cp 7Fh
                jp c, glyph
                cp 0C0h
                ret c                   ; UTF-8 gives one mark for each character
                ld a, '?'
glyph:          ld c, a
                ld a, (hl)
                cp COLUMNS
                call z, new_line
                ld hl, column
                ld e, (hl)
                inc (hl)
                ld d, 0
                ld hl, (line)
                add hl, de
                ld (hl), c
                ld de, RING_BYTES
                add hl, de
                ld (hl), c
                ret

; These three have the column's address in HL.
return:         ld (hl), 0
                ret

backspace:      dec (hl)
                ret p
                jp return

tab:            ld a, (hl)
                cp COLUMNS
                ret z
                or 7
                inc a
                ld (hl), a
                ret

; Keeps BC.
new_line:       ld a, (row)
                inc a
                ld hl, top
                add a, (hl)
                call wrap
                call clear_row
                ld (line), hl
                ld a, (row)
                cp ROWS - 1
                jp z, scroll
                ld l, 0
                inc a
                ld h, a
                ld (column), hl         ; and the row, with no interrupt in between
                ret
scroll:         ld a, (top)
                inc a
                call wrap
                di
                ld (top), a
                xor a
                ld (column), a
                ei
                halt                    ; the old top row is the next spare: let it leave the screen
                ret

wrap:           cp RING
                ret c
                sub RING
                ret

; Clears both copies of the ring's row A, and gives its address in HL. Keeps BC.
clear_row:      call ring_row
                push hl
                call blank
                ld de, RING_BYTES - COLUMNS
                add hl, de
                call blank
                pop hl
                ret
blank:          ld a, COLUMNS
blank_cell:     ld (hl), ' '
                inc hl
                dec a
                jp nz, blank_cell
                ret

; HL = VIDEO + 80 x A. Keeps BC.
ring_row:       ld l, a
                add a, a
                add a, a
                add a, l
                ld l, a
                ld h, 0
                rept 4
                add hl, hl
                endm
                ld de, VIDEO
                add hl, de
                ret
