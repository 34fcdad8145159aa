#include "pages.h"

#include <string.h>
#include <strings.h>

#include "embedded.h"
#include "markdown.h"
#include "utf8.h"

/* Named by their paths in the project: README.md, docs/glossary.md and so on. */
extern const struct embedded_file manual_files[];

#define FRONT_PAGE "README.md"
#define DOCS "docs/"
/* A handout's links are read as if it stood among our own labs, so that a copy of one works. */
#define LABS DOCS "labs/"
#define THIS_LAB LABS "*/"

static const char *after(const char *text, const char *start)
{
    return starts_with(text, start) ? text + strlen(start) : NULL;
}

static bool ends(const char *text, const char *ending)
{
    const char *last = strrchr(text, ending[0]);
    return last && !strcmp(last, ending);
}

static size_t folder_size(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

static const char *served_path(const struct embedded_file *file)
{
    return strcmp(file->name, FRONT_PAGE) ? file->name + strlen(DOCS) : "";
}

static const struct embedded_file *find_served(const char *path)
{
    for (const struct embedded_file *file = manual_files; path && file->name; file++)
        if (!strcmp(served_path(file), path))
            return file;
    return NULL;
}

/* ---- Links ---- */

struct place {
    const char *name;      /* the page's path in the project */
    const char *to_manual; /* from where it is served */
    link_visitor *visit;   /* may be NULL */
    void *context;
};

/* Gives the path in the project that a relative link names, or nothing if it climbs out. */
static void follow(struct buffer *path, const char *from, const char *link, size_t size)
{
    buffer_put(path, from, folder_size(from));
    for (const char *end = link + size; link < end;) {
        size_t step = MIN(strcspn(link, "/") + 1, (size_t)(end - link));
        if (text_equals(link, step, "../")) {
            if (!path->size)
                break;
            for (path->size--; path->size && path->data[path->size - 1] != '/';)
                path->size--;
        } else if (!text_equals(link, step, "./")) {
            buffer_put(path, link, step);
        }
        link += step;
    }
}

/* A lab's link to itself or another lab, whose name stands first in `path`. */
static bool put_link_to_lab(struct buffer *out, const char *path)
{
    size_t size = strcspn(path, "/");
    if (!path[size] || folder_size(path) != size + 1)
        return false;
    const char *file = path + size + 1;
    if (path[0] == '*')
        buffer_put_text(out, *file && !ends(file, ".md") && !strchr(file, ':') ? "" : "./");
    else
        buffer_printf(out, "../%.*s/", (int)size, path);
    if (!strcmp(file, "start.rast") || !strcmp(file, "start.asm"))
        buffer_printf(out, "start");
    else if (strcmp(file, "handout.md") != 0)
        buffer_put_text(out, file);
    return true;
}

static bool put_relative_link(struct buffer *out, const struct place *place, const char *path)
{
    bool is_handout = starts_with(place->name, THIS_LAB);
    if (is_handout && starts_with(path, LABS) && put_link_to_lab(out, after(path, LABS)))
        return true;
    const char *served = strcmp(path, FRONT_PAGE) ? after(path, DOCS) : "";
    if (is_handout && starts_with(path, DOCS "manual/"))
        served = after(path, DOCS "manual/");
    if (find_served(served))
        buffer_printf(out, "%s%s", place->to_manual, served);
    return out->size;
}

/* Whatever is not known to be harmless is dropped. A picture from elsewhere would tell its server
 * who is reading, so the pages' policy does not load one. */
static void resolve(void *context, const char *target, bool is_picture, struct buffer *out)
{
    const struct place *place = context;
    bool is_outside = !strncasecmp(target, "http://", 7) || !strncasecmp(target, "https://", 8) ||
                      !strncasecmp(target, "mailto:", 7);
    bool in_manual = starts_with(target, "/manual/");
    const char *link = in_manual ? target + strlen("/manual/") : target;
    /* The viewer makes a handout's link to a monitor set its switch. */
    bool is_here = target[0] == '#' ||
                   (starts_with(place->name, THIS_LAB) && starts_with(target, "?monitor="));
    if (!is_picture && (is_outside || is_here)) {
        buffer_put_text(out, target);
    } else if (link[0] != '/' && link[strcspn(link, ":/#?")] != ':') {
        struct buffer path = {0};
        follow(&path, in_manual ? DOCS : place->name, link, strcspn(link, "#?"));
        if (put_relative_link(out, place, buffer_text(&path)))
            buffer_put_text(out, target + strcspn(target, "#"));
        buffer_finish(&path);
    }
    if (place->visit)
        place->visit(place->context, target, buffer_text(out));
}

/* ---- Pages ---- */

static const char *heading_text(const json_t *heading, const char *key)
{
    const char *text = json_string_value(json_object_get(heading, key));
    return text ? text : "";
}

static const char *title_of(const struct document *document)
{
    return heading_text(json_array_get(document->headings, 0), "text");
}

static void put_top(struct buffer *out, const char *title, const char *to_manual)
{
    buffer_printf(out,
                  "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<meta name=\"color-scheme\" content=\"light dark\">\n"
                  "<title>%s%srasterd</title>\n",
                  title, *title ? " · " : "");
    buffer_printf(out, "<link rel=\"icon\" href=\"%s../static/icon.svg\">\n", to_manual);
    buffer_printf(out, "<link rel=\"stylesheet\" href=\"%s../static/base.css\">\n", to_manual);
    buffer_printf(out, "<link rel=\"stylesheet\" href=\"%s../static/manual.css\">\n", to_manual);
    buffer_printf(out,
                  "</head>\n<body class=\"manual\">\n<header class=\"masthead\">\n"
                  "<a class=\"brand\" href=\"%s../\"><span class=\"unseen\">Boards</span></a>\n"
                  "<a href=\"%s#manual\">Manual</a>\n<a href=\"%sglossary.md\">Glossary</a>\n"
                  "</header>\n",
                  to_manual, to_manual, to_manual);
}

static void put_contents(struct buffer *out, const struct document *document)
{
    size_t listed = 0;
    for (size_t i = 0; i < json_array_size(document->headings); i++) {
        const json_t *heading = json_array_get(document->headings, i);
        if (json_integer_value(json_object_get(heading, "level")) == 2)
            buffer_printf(out, "%s<a href=\"#%s\">%s</a>\n",
                          listed++ ? "" : "<p class=\"legend\">On this page</p>\n",
                          heading_text(heading, "id"), heading_text(heading, "text"));
    }
}

/* Each by its title, which is its first line. */
static void put_neighbours(struct buffer *out, const struct place *place)
{
    size_t folder = folder_size(place->name), listed = 0;
    for (const struct embedded_file *file = manual_files; file->name; file++) {
        if (folder <= strlen(DOCS) || strncmp(file->name, place->name, folder) != 0 ||
            !ends(file->name, ".md") || !strcmp(file->name, place->name))
            continue;
        struct document first_line;
        document_read(&first_line, reader_of(file->data, strcspn(file->data, "\n")));
        buffer_printf(out, "%s<a href=\"%s\">%s</a>\n",
                      listed++ ? "" : "<p class=\"legend\">Related pages</p>\n",
                      file->name + folder, title_of(&first_line));
        document_finish(&first_line);
    }
}

static void put_page(struct buffer *out, struct document *document, struct place *place)
{
    const char *title = title_of(document);
    put_top(out, strcmp(place->name, FRONT_PAGE) ? title : "Manual", place->to_manual);
    buffer_printf(out, "<main class=\"document\">\n");
    document_put(document, !starts_with(place->name, THIS_LAB), resolve, place, out);
    buffer_printf(out, "</main>\n<nav aria-label=\"Contents\">\n");
    put_contents(out, document);
    put_neighbours(out, place);
    buffer_printf(out, "</nav>\n</body>\n</html>\n");
}

static void put_handout(struct buffer *page, struct buffer *title, struct reader markdown,
                        link_visitor *visit, void *context)
{
    struct buffer text = {0};
    struct document document;
    utf8_convert(&text, markdown.at, markdown.left);
    document_read(&document, buffer_reader(&text));
    put_page(page, &document, &(struct place){THIS_LAB, PAGES_TO_MANUAL, visit, context});
    html_unescape(title, title_of(&document));
    document_finish(&document);
    buffer_finish(&text);
}

void pages_put_handout(struct buffer *page, struct buffer *title, struct reader markdown)
{
    put_handout(page, title, markdown, NULL, NULL);
}

void pages_visit_links(struct reader markdown, link_visitor *visit, void *context)
{
    struct buffer unused = {0};
    put_handout(&unused, &unused, markdown, visit, context);
    buffer_finish(&unused);
}

const char *pages_put_manual(struct buffer *out, const char *path)
{
    const struct embedded_file *file = find_served(path);
    if (!file)
        return NULL;
    if (!ends(file->name, ".md")) {
        buffer_put(out, file->data, file->size);
        return ends(file->name, ".svg") ? "image/svg+xml" : "image/png";
    }
    struct buffer up = {0};
    for (const char *slash = path; (slash = strchr(slash, '/')); slash++)
        buffer_printf(&up, "../");
    struct place place = {.name = file->name, .to_manual = up.size ? buffer_text(&up) : "./"};
    struct document document;
    document_read(&document, reader_of(file->data, file->size));
    put_page(out, &document, &place);
    document_finish(&document);
    buffer_finish(&up);
    return "text/html; charset=utf-8";
}
