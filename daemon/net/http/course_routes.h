/* The functions of the course's routes. Their rows are in routes.c, and
 * docs/teachers/course-routes.md says what each answers. */
#pragma once

#include "exchange.h"

/* Sets the exchange's lab to the one of that name. Answers 404 and returns false unless the client
 * may see it. */
bool course_routes_find_lab(struct exchange *exchange, const char *name);

void get_labs(struct exchange *exchange);
void get_handout(struct exchange *exchange);
void get_starting_text(struct exchange *exchange);
void get_lab_picture(struct exchange *exchange);

void get_standings(struct exchange *exchange);
void get_standing(struct exchange *exchange);
void get_source(struct exchange *exchange);
void put_source(struct exchange *exchange);
void get_versions(struct exchange *exchange);
void get_version(struct exchange *exchange);
void get_hand_ins(struct exchange *exchange);
void get_hand_in(struct exchange *exchange);
void put_error(struct exchange *exchange);
/* Without a board in the path, a check is noted for nobody. */
void post_check(struct exchange *exchange);
void post_hand_in(struct exchange *exchange);
void post_snapshot(struct exchange *exchange);

void put_hand(struct exchange *exchange);
void delete_hand(struct exchange *exchange);
void get_lectures(struct exchange *exchange);
void get_lecture(struct exchange *exchange);
void put_lecture(struct exchange *exchange);
void delete_lecture(struct exchange *exchange);

void get_class(struct exchange *exchange);
void get_marks(struct exchange *exchange);
void get_regrade(struct exchange *exchange);
void post_regrade(struct exchange *exchange);

/* Looks at an exchange that waits for the course, and sets its response if the wait is over. */
void course_routes_resume(struct exchange *exchange, bool client_has_left);
/* Ends the exchange's wait, and lets go of what its response borrows. */
void course_routes_finish(struct exchange *exchange);
