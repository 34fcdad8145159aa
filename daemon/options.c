#include "options.h"

#include <ctype.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "address.h"
#include "timeouts.h"
#include "wire.h"

const char options_help[] =
    "Usage: rasterd [OPTION]...\n"
    "Hosts simulated video boards, and shows their screens in a browser.\n"
    "\n"
    "  --listen ADDR       IPv4 or IPv6 address, or localhost (default 127.0.0.1)\n"
    "  --port N            port of the binary protocol (default 8275; 0 takes a free one)\n"
    "  --http-port N       port of HTTP and WebSockets (default 6847, or 0 with --port 0)\n"
    "  --demo              make a board for each demo, and without --course set the shipped labs\n"
    "  --course DIR        set the labs in this folder; read again on SIGHUP\n"
    "  --state DIR         keep named boards in this folder; without it they live in memory\n"
    "  --memory SIZE       for boards and buffers, such as 512M or 2G (default: half of all)\n"
    "  --unload-after N    seconds until a stored board that nobody uses leaves memory (60)\n"
    "  --timeout NAME=N    wait N seconds, such as input=0.5; rasterd(1) lists the names\n"
    "  --key FILE          ask for tokens signed with this key, and allow any address\n"
    "  --withdrawn FILE    refuse the tokens that it lists; read again on SIGHUP\n"
    "  --open              trust the network: allow any address and any Host header\n"
    "  --allow-origin URL  let pages from this origin use the daemon; may be repeated\n"
    "  --exit-on-eof       end when standard input, a pipe or a socket, does\n"
    "  --help              print this and exit\n"
    "  --version           print the version and exit\n"
    "\n"
    "Once it listens, rasterd prints its ports and its link as one line of JSON.\n";

enum {
    MEMORY_MIN = 8 << 20,
    UNLOAD_SECONDS = 60,
};

enum flag {
    FLAG_LISTEN = 256,
    FLAG_PORT,
    FLAG_HTTP_PORT,
    FLAG_DEMO,
    FLAG_OPEN,
    FLAG_ALLOW_ORIGIN,
    FLAG_EXIT_ON_EOF,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_STATE,
    FLAG_KEY,
    FLAG_WITHDRAWN,
    FLAG_MEMORY,
    FLAG_UNLOAD_AFTER,
    FLAG_TIMEOUT,
    FLAG_COURSE,
};

static const struct option flags[] = {
    {"listen", required_argument, NULL, FLAG_LISTEN},
    {"port", required_argument, NULL, FLAG_PORT},
    {"http-port", required_argument, NULL, FLAG_HTTP_PORT},
    {"demo", no_argument, NULL, FLAG_DEMO},
    {"open", no_argument, NULL, FLAG_OPEN},
    {"allow-origin", required_argument, NULL, FLAG_ALLOW_ORIGIN},
    {"exit-on-eof", no_argument, NULL, FLAG_EXIT_ON_EOF},
    {"help", no_argument, NULL, FLAG_HELP},
    {"version", no_argument, NULL, FLAG_VERSION},
    {"state", required_argument, NULL, FLAG_STATE},
    {"key", required_argument, NULL, FLAG_KEY},
    {"withdrawn", required_argument, NULL, FLAG_WITHDRAWN},
    {"memory", required_argument, NULL, FLAG_MEMORY},
    {"unload-after", required_argument, NULL, FLAG_UNLOAD_AFTER},
    {"timeout", required_argument, NULL, FLAG_TIMEOUT},
    {"course", required_argument, NULL, FLAG_COURSE},
    {0},
};

static bool parse_u16(const char *flag, const char *text, uint16_t *value, struct fault *fault)
{
    char *end;
    unsigned long number = strtoul(text, &end, 10);
    if (*text < '0' || *text > '9' || *end || number > UINT16_MAX)
        return fail(fault, FAULT_OUT_OF_RANGE, "--%s takes a number from 0 to 65535, not \"%s\"",
                    flag, printable_text(text).text);
    *value = (uint16_t)number;
    return true;
}

/* Bytes, or a number before K, M, G or T. Those are powers of 1024, with or without B or iB. */
static bool parse_memory(const char *text, size_t *size, struct fault *fault)
{
    static const char units[] = "KMGT";
    char *end;
    double bytes = strtod(text, &end);
    bool is_plain = end > text && strspn(text, "0123456789.") == (size_t)(end - text);
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        bytes *= (double)(UINT64_C(1) << 10 * (unit - units + 1));
        end++;
    }
    bool ends_well = !*end || (unit && (!strcasecmp(end, "B") || !strcasecmp(end, "iB")));
    if (!is_plain || !ends_well || bytes > (double)(SIZE_MAX / 4))
        return fail(fault, FAULT_MALFORMED, "--memory takes a size such as 512M or 2G, not \"%s\"",
                    printable_text(text).text);
    *size = (size_t)bytes;
    return *size >= MEMORY_MIN ||
           fail(fault, FAULT_OUT_OF_RANGE, "--memory must be at least %dM, not \"%s\"",
                MEMORY_MIN >> 20, printable_text(text).text);
}

static bool input_is_a_stream(void)
{
    struct stat input;
    return fstat(STDIN_FILENO, &input) == 0 && (S_ISFIFO(input.st_mode) || S_ISSOCK(input.st_mode));
}

static bool apply_flag(struct options *options, const struct option *flag, const char *value,
                       struct fault *fault)
{
    switch ((enum flag)flag->val) {
    case FLAG_LISTEN:
        return address_parse(value, &options->address) ||
               fail(fault, FAULT_MALFORMED,
                    "--listen takes an IPv4 or IPv6 address, or localhost, not \"%s\"",
                    printable_text(value).text);
    case FLAG_PORT:
        return parse_u16(flag->name, value, &options->port, fault);
    case FLAG_HTTP_PORT:
        return parse_u16(flag->name, value, &options->http_port, fault);
    case FLAG_MEMORY:
        return parse_memory(value, &options->memory, fault);
    case FLAG_UNLOAD_AFTER:
        return parse_u16(flag->name, value, &options->unload_seconds, fault);
    case FLAG_TIMEOUT:
        return timeout_set(value, fault);
    case FLAG_ALLOW_ORIGIN:
        return origins_allow(&options->origins, value, fault);
    case FLAG_DEMO:
        return options->demo = true;
    case FLAG_OPEN:
        return options->origins.open = true;
    case FLAG_EXIT_ON_EOF:
        options->exit_on_eof = true;
        return input_is_a_stream() ||
               fail(fault, FAULT_MALFORMED,
                    "--exit-on-eof needs a pipe or a socket as standard input");
    case FLAG_HELP:
        return options->help = true;
    case FLAG_VERSION:
        return options->version = true;
    case FLAG_STATE:
        options->state = value;
        return *value || fail(fault, FAULT_MALFORMED, "--state takes the name of a folder");
    case FLAG_COURSE:
        options->course = value;
        return *value || fail(fault, FAULT_MALFORMED, "--course takes the name of a folder");
    case FLAG_KEY:
        options->key = value;
        options->origins.open = true;
        break;
    case FLAG_WITHDRAWN:
        options->withdrawn = value;
        break;
    }
    return true;
}

static bool refuse_word(const char *word, const char *why, struct fault *fault)
{
    return fail(fault, FAULT_MALFORMED, "%s %s (see rasterd --help)", printable_text(word).text,
                why);
}

static bool check_together(const struct options *options, struct fault *fault)
{
    if (options->port && options->port == options->http_port)
        return fail(fault, FAULT_MALFORMED, "--port and --http-port are both %u: they must differ",
                    options->port);
    if (options->withdrawn && !options->key)
        return fail(fault, FAULT_MALFORMED, "--withdrawn needs --key: without it no token is read");
    if (!options->origins.open && !address_is_loopback(&options->address))
        return fail(fault, FAULT_DENIED,
                    "%s is not a loopback address, and whoever reaches the daemon may do "
                    "anything: add --key, or --open if you trust the network",
                    address_name(&options->address).text);
    return true;
}

bool options_parse(struct options *options, int argc, char **argv, struct fault *fault)
{
    *options = (struct options){.port = WIRE_DEFAULT_PORT, .unload_seconds = UNLOAD_SECONDS};
    address_parse("localhost", &options->address);
    bool has_http_port = false;
    while (optind < argc) {
        const char *word = argv[optind];
        int index = 0;
        int flag = getopt_long(argc, argv, "+:", flags, &index);
        if (flag == ':')
            return refuse_word(word, "needs a value", fault);
        if (flag < FLAG_LISTEN)
            return refuse_word(word, "is not an option", fault);
        if (!apply_flag(options, &flags[index], optarg, fault))
            return false;
        has_http_port |= flag == FLAG_HTTP_PORT;
    }
    if (!has_http_port && options->port)
        options->http_port = WIRE_DEFAULT_HTTP_PORT;
    return check_together(options, fault);
}

void options_finish(struct options *options)
{
    buffer_finish(&options->origins.allowed);
}
