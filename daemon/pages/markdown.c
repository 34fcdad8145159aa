#include "markdown.h"

#include <md4c-html.h>
#include <string.h>
#include <utf8proc.h>

#include "utf8.h"

enum {
    HTML_MAX = 16 << 20, /* bytes. A long link that is used often could make gigabytes */
};

void html_unescape(struct buffer *out, const char *html)
{
    static const char *const entities[] = {"&&amp;", "<&lt;", ">&gt;", "\"&quot;", "'&#x27;"};
    while (*html) {
        size_t i = 0;
        while (i < COUNT_OF(entities) && !starts_with(html, entities[i] + 1))
            i++;
        buffer_put(out, i < COUNT_OF(entities) ? entities[i] : html, 1);
        html += i < COUNT_OF(entities) ? strlen(entities[i] + 1) : 1;
    }
}

/* ---- Headings ---- */

static bool is_heading(const char *tag)
{
    return tag[1] == 'h' && tag[2] >= '1' && tag[2] <= '6';
}

/* GitHub's rule: small letters, a hyphen for each space, and no punctuation but "-" and "_". */
static void put_slug(struct buffer *out, const char *text)
{
    for (size_t size; *text; text += size) {
        size = utf8_valid_size((const uint8_t *)text, strnlen(text, 4));
        int32_t character = size ? (int32_t)utf8_character(text, &size) : 0;
        size = MAX(size, 1);
        if (character == ' ' || character == '-')
            buffer_put_u8(out, '-');
        else if (character == '_' || strchr("LMN", utf8proc_category_string(character)[0]))
            buffer_put_utf8(out, (uint32_t)utf8proc_tolower(character));
    }
}

/* A heading that comes again gets -1, -2 and so on. */
static json_t *take_id(json_t *ids, const char *slug)
{
    json_t *id = json_string(slug), *repeats = json_object_get(ids, slug);
    while (json_object_get(ids, json_string_value(id))) {
        json_integer_set(repeats, json_integer_value(repeats) + 1);
        json_decref(id);
        id = json_sprintf("%s-%lld", slug, (long long)json_integer_value(repeats));
    }
    json_object_set_new(ids, json_string_value(id), json_integer(0));
    return id;
}

static void add_heading(struct document *document, const char *tag)
{
    struct buffer html = {0}, text = {0}, slug = {0};
    bool is_in_tag = false;
    for (const char *at = tag; *at && !starts_with(at, "</h"); at++) {
        if (*at == '<' || *at == '>')
            is_in_tag = *at == '<';
        else if (!is_in_tag)
            buffer_put(&html, *at == '\n' ? " " : at, 1);
    }
    html_unescape(&text, buffer_text(&html));
    put_slug(&slug, buffer_text(&text));
    json_array_append_new(document->headings,
                          json_pack("{si so so*}", "level", tag[2] - '0', "id",
                                    take_id(document->ids, buffer_text(&slug)), "text",
                                    json_string((const char *)html.data)));
    buffer_finish(&html);
    buffer_finish(&text);
    buffer_finish(&slug);
}

static void collect(const char *piece, unsigned size, void *context)
{
    struct buffer *html = context;
    bool is_surrogate = size == 3 && !utf8_valid_size((const uint8_t *)piece, size); /* &#xD800; */
    if (html->size < HTML_MAX)
        buffer_put(html, is_surrogate ? "\uFFFD" : piece, size);
}

void document_read(struct document *document, struct reader text)
{
    *document = (struct document){.headings = json_array(), .ids = json_object()};
    struct buffer *html = &document->html;
    md_html(text.left ? (const char *)text.at : "", (unsigned)text.left, collect, html,
            MD_DIALECT_GITHUB | MD_FLAG_NOHTML, 0);
    while (html->size && html->data[html->size - 1] != '>')
        html->size--; /* so that no tag is left open where HTML_MAX has cut it */
    for (const char *tag = buffer_text(html); (tag = strchr(tag, '<')); tag++)
        if (is_heading(tag))
            add_heading(document, tag);
}

void document_finish(struct document *document)
{
    buffer_finish(&document->html);
    json_decref(document->headings);
    json_decref(document->ids);
}

/* ---- Writing. Each function takes the start of a tag, and returns where to go on ---- */

static const char *put_row(json_t *ids, const char *tag, struct buffer *out)
{
    const char *cell = tag + strlen("<tr>\n");
    if (starts_with(cell, "<td>") && !starts_with(cell, "<td><code>") && strchr(cell, '\n'))
        cell = strchr(cell, '\n') + 1;
    buffer_printf(out, "<tr");
    if (starts_with(cell, "<td><code>")) {
        const char *name = cell + strlen("<td><code>");
        size_t size = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_.");
        if (size && name[size] == '<' && !json_object_getn(ids, name, size)) {
            json_object_setn_new(ids, name, size, json_integer(0));
            buffer_printf(out, " id=\"%.*s\"", (int)size, name);
        }
    }
    return tag + strlen("<tr");
}

static const char *put_link(const char *tag, link_resolver *resolve, void *context,
                            struct buffer *out)
{
    bool is_picture = tag[1] == 'i';
    const char *value = strchr(tag, '"') + 1;
    size_t size = strcspn(value, "\"");
    struct buffer written = {0}, resolved = {0};
    buffer_put(&written, value, size);
    resolve(context, buffer_text(&written), is_picture, &resolved);
    buffer_printf(out, "<%s", is_picture ? "img" : "a");
    if (resolved.size)
        buffer_printf(out, " %s=\"%s\"", is_picture ? "src" : "href", buffer_text(&resolved));
    buffer_finish(&written);
    buffer_finish(&resolved);
    return value + size + 1;
}

static const char *replace(const char *tag, const char *with, struct buffer *out)
{
    buffer_put_text(out, with);
    return strchr(tag, '>') + 1;
}

void document_put(struct document *document, bool names_rows, link_resolver *resolve, void *context,
                  struct buffer *out)
{
    size_t headings = 0;
    for (const char *at = (const char *)document->html.data; *at;) {
        if (*at == '<' && is_heading(at)) {
            json_t *id = json_object_get(json_array_get(document->headings, headings++), "id");
            buffer_printf(out, "<h%c", at[2]);
            if (json_string_length(id))
                buffer_printf(out, " id=\"%s\"", json_string_value(id));
            at += strlen("<h1");
        } else if (starts_with(at, "<a href=\"") || starts_with(at, "<img src=\"")) {
            at = put_link(at, resolve, context, out);
        } else if (names_rows && starts_with(at, "<tr>\n")) {
            at = put_row(document->ids, at, out);
        } else if (starts_with(at, "<table>")) {
            at = replace(at, "<div class=\"table\"><table>", out); /* which scrolls on a phone */
        } else if (starts_with(at, "</table>")) {
            at = replace(at, "</table></div>", out);
        } else {
            size_t size = 1 + strcspn(at + 1, "<");
            buffer_put(out, at, size);
            at += size;
        }
    }
}
