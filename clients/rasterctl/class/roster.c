/* The command roster: the class list again, with a board, tokens and links on each row. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "files.h"
#include "roster_boards.h"
#include "signer.h"

enum {
    ROSTER_FILE_MAX = 4 << 20,
};

static const struct grant {
    enum role role;
    const char *token, *link; /* headings */
} grants[] = {{ROLE_DRIVE, "token", "link"}, {ROLE_WATCH, "watch_token", "watch_link"}};

static const char *heading_of(const struct roster *roster, size_t column)
{
    if (roster->header != SHEET_NONE)
        return sheet_cell(&roster->sheet, roster->header, column);
    return column == roster->column[FIELD_EMAIL] ? "email" : "";
}

/* All are kept but the empty ones, and those that an earlier run added. */
static bool is_kept(const struct roster *roster, size_t column)
{
    const char *heading = heading_of(roster, column);
    bool may_go = !*heading;
    for (size_t i = 0; i < COUNT_OF(grants); i++)
        may_go |= !strcasecmp(heading, grants[i].token) || !strcasecmp(heading, grants[i].link);
    for (size_t row = roster->start; may_go && row < roster->sheet.row_count; row++) {
        const char *cell = sheet_cell(&roster->sheet, row, column);
        may_go = !*cell || (*heading && strstr(cell, TOKEN_MARK));
    }
    return !may_go && column != roster->column[FIELD_BOARD];
}

static void put_grant(struct buffer *out, const struct signer *signer, const char *url,
                      const char *board, enum role role)
{
    if (!*board) {
        buffer_put_text(out, ",,");
        return;
    }
    struct token_text token = signer_sign(signer, board, role);
    char *link = must_printf("%s%sb/%s/#token=%s", url, url[strlen(url) - 1] == '/' ? "" : "/",
                             board, token.text);
    sheet_put_cell(out, token.text, ',');
    sheet_put_cell(out, link, ',');
    free(link);
}

static int print_roster(const struct roster *roster, const struct board_name *boards,
                        const struct signer *signer, const char *url)
{
    struct buffer out = {0};
    bool *kept = must_alloc(roster->width * sizeof *kept);
    for (size_t column = 0; column < roster->width; column++) {
        kept[column] = is_kept(roster, column);
        if (kept[column])
            sheet_put_cell(&out, heading_of(roster, column), ',');
    }
    buffer_put_text(&out, "board");
    for (size_t i = 0; i < COUNT_OF(grants); i++)
        buffer_printf(&out, ",%s,%s", grants[i].token, grants[i].link);
    buffer_put_u8(&out, '\n');

    for (size_t row = roster->start; row < roster->sheet.row_count; row++) {
        for (size_t column = 0; column < roster->width; column++)
            if (kept[column])
                sheet_put_cell(&out, sheet_cell(&roster->sheet, row, column), ',');
        sheet_put_cell(&out, boards[row].text, ',');
        for (size_t i = 0; i < COUNT_OF(grants); i++)
            put_grant(&out, signer, url, boards[row].text, grants[i].role);
        out.data[out.size - 1] = '\n';
    }
    free(kept);
    return print_buffer(&out);
}

static int refuse(const char *name, const struct fault *fault)
{
    return fault->where ? trouble("%s, row %u: %s", name, fault->where, fault->message)
                        : trouble("%s: %s", name, fault->message);
}

/* No byte says which code page a spreadsheet used, and a name is not for us to guess. */
static void warn_of_encoding(const char *name, const struct buffer *file)
{
    char *word = sheet_find_guessed_word(file->data, file->size);
    if (word)
        trouble("%s: warning: it is not UTF-8, so Windows-1252 is assumed, which gives \"%s\". If "
                "names come out wrong, save the list as \"CSV UTF-8\" and run this again before "
                "you send the links",
                name, word);
    free(word);
}

static int convert(const char *name, const struct buffer *file, const struct signer *signer,
                   const char *url)
{
    struct roster roster;
    struct fault fault;
    bool good = roster_read(&roster, file->data, file->size, &fault);
    if (good)
        warn_of_encoding(name, file);
    struct board_name *boards = must_alloc((roster.sheet.row_count + 1) * sizeof *boards);
    good = good && roster_name_boards(&roster, name, boards, &fault);
    int status = good ? print_roster(&roster, boards, signer, url) : refuse(name, &fault);
    free(boards);
    roster_finish(&roster);
    return status;
}

int command_roster(const struct invocation *invocation)
{
    const char *path = invocation->operands[0];
    struct signer signer;
    if (!invocation->url || !viewer_url_scheme(invocation->url))
        return trouble("roster needs --url with the viewer's address, such as "
                       "https://lab.example.org/, and no ? or # in it");
    if (signer_init(&signer, invocation) != EXIT_DONE)
        return EXIT_TROUBLE;
    struct buffer file = {0};
    int error = input_read(path, ROSTER_FILE_MAX, &file);
    int status = error ? trouble("cannot read %s: %s", input_name(path), strerror(error))
                       : convert(input_name(path), &file, &signer, invocation->url);
    buffer_finish(&file);
    return status;
}
