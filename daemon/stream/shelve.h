/* Frames at rest take little room. */
#pragma once

#include "frame.h"

/* Shelves each band that has at most 16 colours. The frame may be NULL. No pointer to one of its
 * rows may be in use. Returns how many pixels it dealt with. */
long shelve_frame(const struct frame *frame);
