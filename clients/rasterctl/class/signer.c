/* The commands keygen and token. */
#include "signer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "date.h"
#include "files.h"
#include "words.h"

/* O_EXCL does not follow a link either. */
static int write_new_file(const char *path, const struct buffer *text)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor < 0)
        return errno;
    int error = write_all(descriptor, text->data, text->size);
    if (!error && fsync(descriptor) < 0)
        error = errno;
    close(descriptor);
    if (error)
        unlink(path);
    return error;
}

int command_keygen(const struct invocation *invocation)
{
    const char *path = invocation->operands[0];
    struct buffer text = {0};
    struct fault fault;
    if (!key_generate(&text, &fault))
        return trouble("%s", fault.message);
    int error = write_new_file(path, &text);
    buffer_finish(&text);
    if (error == EEXIST)
        return trouble("%s exists, and is left as it is: a new key would end every token", path);
    return error ? trouble("cannot write %s: %s", path, strerror(error)) : EXIT_DONE;
}

static int read_key(const char *path, struct key *key)
{
    struct buffer file = {0};
    struct fault fault;
    int error = file_read(path, KEY_FILE_MAX, &file);
    bool good = error ? fail(&fault, FAULT_NOT_FOUND, "%s", strerror(error))
                      : key_parse(key, file.data, file.size, &fault);
    buffer_finish(&file);
    return good ? EXIT_DONE : trouble("--key %s: %s", path, fault.message);
}

static int read_expiry(const char *text, uint64_t *expires)
{
    uint64_t when;
    if (!date_parse(text, DAY_ENDS, &when))
        return trouble("--expires takes a day from 1970 on, such as 2031-03-31, or a time, such as "
                       "2031-03-31T18:00+02:00, not \"%s\"",
                       printable_text(text).text);
    if (when <= (uint64_t)time(NULL))
        trouble("warning: --expires %s has passed already", text);
    *expires = MIN(when, TOKEN_EXPIRES_MAX);
    return EXIT_DONE;
}

int signer_init(struct signer *signer, const struct invocation *invocation)
{
    const char *text = invocation->generation;
    uint64_t generation = 0;
    if (!invocation->key)
        return trouble("give --key FILE: the daemon's key, which rasterctl keygen makes");
    if (text && !word_to_number(text, UINT32_MAX, &generation))
        return trouble("--generation takes a number from 0 to %u, not \"%s\"", UINT32_MAX,
                       printable_text(text).text);
    *signer = (struct signer){.generation = (uint32_t)generation};
    int status = read_key(invocation->key, &signer->key);
    if (status == EXIT_DONE && invocation->expires)
        status = read_expiry(invocation->expires, &signer->expires);
    return status;
}

struct token_text signer_sign(const struct signer *signer, const char *board, enum role role)
{
    struct token token = {
        .role = role, .expires = signer->expires, .generation = signer->generation};
    memcpy(token.board, board, strlen(board) + 1);
    return token_sign(&signer->key, &token);
}

int command_token(const struct invocation *invocation)
{
    const char *board = invocation->board;
    enum role role;
    struct fault fault;
    struct signer signer;
    if (invocation->operands[0])
        return trouble("token takes only options: name the board with --board");
    if (!invocation->role || !role_parse(invocation->role, &role))
        return trouble("token needs --role watch, drive or staff");
    if (!board_name_check(board, strlen(board), &fault))
        return trouble("%s", fault.message);
    if (signer_init(&signer, invocation) != EXIT_DONE)
        return EXIT_TROUBLE;
    return print_format("%s\n", signer_sign(&signer, board, role).text);
}
