#include "handout_links.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "pages.h"

struct search {
    const struct course_folder *course;
    const struct lab_folder *lab;
    struct buffer *problems;
    size_t from; /* in the handout: just after the last link that was found */
};

/* Undoes the escapes of a URL, and of its "&" in HTML. The caller frees the result. */
static char *decode(const char *url)
{
    char *plain = must_alloc(strlen(url) + 1);
    for (char *to = plain; *url; to++) {
        if (url[0] == '%' && isxdigit((uint8_t)url[1]) && isxdigit((uint8_t)url[2])) {
            *to = (char)strtol((char[]){url[1], url[2], 0}, NULL, 16);
            url += strlen("%20");
        } else {
            *to = *url;
            url += starts_with(url, "&amp;") ? strlen("&amp;") : 1;
        }
    }
    return plain;
}

/* Frees the page. */
static const char *check_anchor(struct buffer *page, const char *anchor)
{
    struct buffer id = {0};
    buffer_printf(&id, " id=\"%s\"", anchor);
    bool is_found = !*anchor || memmem(page->data, page->size, id.data, id.size);
    buffer_finish(&id);
    buffer_finish(page);
    return is_found ? NULL : "that page has no such heading";
}

static const char *check_in_lab(const struct lab_folder *lab, const char *file, const char *anchor)
{
    if (!*file || !strcmp(file, "./")) {
        struct buffer page = {0}, title = {0};
        pages_put_handout(&page, &title, buffer_reader(&lab->handout));
        buffer_finish(&title);
        return check_anchor(&page, anchor);
    }
    for (size_t i = 0; i < lab->picture_count; i++)
        if (!strcmp(lab->pictures[i].name, file))
            return NULL;
    return strcmp(file, "start") ? "the lab has no such picture, and its other files are not served"
                                 : NULL;
}

/* Returns what is wrong with a link as it is served, or NULL. It cuts `path` up. */
static const char *check(const struct search *search, char *path)
{
    if (!*path)
        return "link to the manual, as in ../../students/board.md, to a picture beside the "
               "handout, or to a web page";
    /* The viewer follows a link to a monitor itself, by setting its switch. */
    if (path[strcspn(path, ":/#")] == ':' || starts_with(path, "?monitor="))
        return NULL;
    char *anchor = path + strcspn(path, "#");
    if (*anchor)
        *anchor++ = 0;
    struct buffer page = {0};
    if (starts_with(path, PAGES_TO_MANUAL) &&
        pages_put_manual(&page, path + strlen(PAGES_TO_MANUAL)))
        return check_anchor(&page, anchor);
    if (!starts_with(path, "../"))
        return check_in_lab(search->lab, path, anchor);
    const char *name = path + 3;
    size_t size = strcspn(name, "/");
    for (size_t i = 0; i < search->course->lab_count; i++) {
        const struct lab_folder *lab = &search->course->labs[i];
        if (text_equals(name, size, lab->name) && name[size])
            return check_in_lab(lab, name + size + 1, anchor);
    }
    return "the course has no such lab";
}

/* md4c does not say where a link stands, so this looks for its target after "(", "<" or ": ". */
static bool find_target(struct search *search, const char *target, size_t from)
{
    const struct buffer *text = &search->lab->handout;
    size_t size = strlen(target);
    for (const uint8_t *at = text->data + from;
         size && (at = memmem(at, (size_t)(text->data + text->size - at), target, size)); at++) {
        if (at - text->data >= 2 && (at[-1] == '(' || at[-1] == '<' || at[-2] == ':')) {
            search->from = (size_t)(at - text->data) + size;
            return true;
        }
    }
    return false;
}

static void visit(void *context, const char *written, const char *served)
{
    struct search *search = context;
    char *target = decode(written), *path = decode(served);
    if (!find_target(search, target, search->from) && !find_target(search, written, search->from))
        find_target(search, target, 0);
    const char *problem = check(search, path);
    if (problem) {
        unsigned line = 1;
        for (size_t i = 0; i < search->from; i++)
            line += search->lab->handout.data[i] == '\n';
        buffer_printf(search->problems, "%s/handout.md:%u: \"%s\" leads nowhere: %s\n",
                      search->lab->name, line, written, problem);
    }
    free(target);
    free(path);
}

void handout_links_check(const struct course_folder *course, const struct lab_folder *lab,
                         struct buffer *problems)
{
    pages_visit_links(buffer_reader(&lab->handout), visit,
                      &(struct search){course, lab, problems, 0});
}
