/* The board's picture, as its UPDATE messages have drawn it. While there is no signal, there is
 * no image. */
#pragma once

#include "image.h"

/* Draws an UPDATE's payload, and gives its serial. False if that is malformed. */
bool watched_picture_update(struct image *picture, struct reader update, uint32_t *serial);

/* A part of the picture, which ends before right and bottom. */
struct picture_box {
    unsigned left, top, right, bottom;
};

/* Both give 0xRRGGBB. The box must lie in the picture, and not be empty. */
uint32_t watched_picture_mean(const struct image *picture, struct picture_box box);
uint32_t watched_picture_brightest(const struct image *picture, struct picture_box box);
/* Whether all its pixels are alike. There must be some. */
bool watched_picture_is_plain(const struct image *picture);
