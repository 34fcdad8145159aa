/* Any bytes as a token, as the fields of a token that is well signed, as a key file, and as a list
 * of withdrawn tokens. */
#include <openssl/hmac.h>
#include <openssl/sha.h>
#include <string.h>

#include "fuzz.h"
#include "withdrawn.h"

static const struct key key = {"not a secret"};
static const struct token samples[] = {
    {"ada", ROLE_DRIVE, 0, 0, 0},
    {"a.b-c_9", ROLE_WATCH, TOKEN_EXPIRES_MAX, UINT32_MAX, 0},
    {"staff", ROLE_STAFF, 1800000000, 7, 0},
};

static bool verify(struct reader text, struct token *token)
{
    struct fault fault;
    bool good = token_verify(&key, (const char *)text.at, text.left, token, &fault);
    if (!good) {
        require_clear(&fault);
        REQUIRE(fault.code == FAULT_DENIED);
    }
    return good;
}

static void put_signature(struct buffer *out, struct reader text)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    REQUIRE(HMAC(EVP_sha256(), key.bytes, KEY_SIZE, text.at, text.left, digest, NULL));
    buffer_put_u8(out, '.');
    for (size_t i = 0; i < sizeof digest; i++)
        buffer_printf(out, "%02x", digest[i]);
}

static void require_sound(const struct token *token)
{
    struct fault fault;
    REQUIRE(board_name_check(token->board, strlen(token->board), &fault));
    REQUIRE(token->role <= ROLE_STAFF && token->expires <= TOKEN_EXPIRES_MAX && token->holder);
    if (!token_check_expiry(token, TOKEN_EXPIRES_MAX, &fault))
        require_clear(&fault);

    struct token again;
    struct token_text text = token_sign(&key, token);
    REQUIRE(verify(reader_of(text.text, strlen(text.text)), &again));
    REQUIRE(!strcmp(again.board, token->board) && again.role == token->role &&
            again.expires == token->expires && again.generation == token->generation);
}

static void try_as_token(struct reader input)
{
    struct token token;
    struct buffer text = {0};
    if (verify(input, &token))
        require_sound(&token);

    buffer_put(&text, input.at, input.left);
    put_signature(&text, input);
    if (verify(contents(&text), &token))
        require_sound(&token);
    uint32_t dice = fuzz_hash(input);
    text.data[(dice >> 8) % text.size] ^= MAX(dice & 0xFF, 1);
    REQUIRE(!verify(contents(&text), &token));
    buffer_finish(&text);
}

static void try_as_files(struct reader input)
{
    struct key parsed;
    struct fault fault;
    if (!key_parse(&parsed, input.at, input.left, &fault))
        require_clear(&fault);

    static const char earlier[] = "ada drive 1";
    struct withdrawn list = {0};
    REQUIRE(withdrawn_parse(&list, earlier, strlen(earlier), &fault));
    if (!withdrawn_parse(&list, input.at, input.left, &fault)) {
        require_clear(&fault);
        REQUIRE(fault.where >= 1 && !withdrawn_check(&list, &samples[0], &fault));
    }
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (!withdrawn_check(&list, &samples[i], &fault))
            require_clear(&fault);
    withdrawn_finish(&list);
}

void fuzz_one(struct reader input)
{
    try_as_token(input);
    try_as_files(input);
}

void fuzz_seeds(void)
{
    static const char *const files[] = {
        "# A key\n000102030405060708090a0b0c0d0e0f101112131415161718191A1B1C1D1E1F\n",
        "ada drive 2 # lost\r\n\n\"a.b-c_9\";watch,4294967295\nstaff staff 8",
    };
    struct buffer seed = {0};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        struct token_text token = token_sign(&key, &samples[i]);
        buffer_printf(&seed, "%s", token.text);
        seed_add(&seed);
        buffer_put(&seed, token.text, (size_t)(strrchr(token.text, '.') - token.text));
        seed_add(&seed);
    }
    for (size_t i = 0; i < COUNT_OF(files); i++)
        seed_text(files[i]);
}
