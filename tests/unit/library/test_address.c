/* Server addresses are only parsed here: nothing is looked up, and nothing connected to. */
#include <string.h>

#include "address.h"
#include "bytes.h"

#include "unit.h"

static void what_is_left_out_has_its_default(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"", "127.0.0.1", "8275", "127.0.0.1:8275"},
        {":99", "127.0.0.1", "99", "127.0.0.1:99"},
        {"lab.example", "lab.example", "8275", "lab.example:8275"},
        {"lab.example:65535", "lab.example", "65535", "lab.example:65535"},
        {"[::1]", "::1", "8275", "[::1]:8275"},
        {"[::1]:1", "::1", "1", "[::1]:1"},
        {"tls://lab.example", "lab.example", "8276", "tls://lab.example:8276"},
        {"tls://[::1]:1", "::1", "1", "tls://[::1]:1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct address address;
        struct fault fault;
        assert_true(address_parse(&address, cases[i][0], &fault));
        assert_string_equal(address.host, cases[i][1]);
        assert_string_equal(address.port, cases[i][2]);
        assert_string_equal(address.text, cases[i][3]);
    }
}

static void a_bad_address_gets_advice(void **state)
{
    (void)state;
    char long_host[300] = {0};
    memset(long_host, 'a', sizeof long_host - 1);
    const char *const cases[][2] = {
        {"8275", "needs its host"},
        {"::1:8275", "brackets"},
        {"[::1", "[IPV6]:PORT"},
        {"[::1]8275", "[IPV6]:PORT"},
        {"[]:1", "[IPV6]:PORT"},
        {"a:", "1 to 65535"},
        {"a:0", "1 to 65535"},
        {"a:65536", "1 to 65535"},
        {"a:1x", "1 to 65535"},
        {"a:1 ", "no spaces"},
        {"http://a:6847/", "viewer's link"},
        {"tls://a:1/", "viewer's link"},
        {long_host, "HOST:PORT"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct address address;
        struct fault fault;
        assert_false(address_parse(&address, cases[i][0], &fault));
        assert_non_null(strstr(fault.message, cases[i][1]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_left_out_has_its_default),
        cmocka_unit_test(a_bad_address_gets_advice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
