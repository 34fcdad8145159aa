/* rasterctl's command line. */
#include <fcntl.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "nearest.h"

static const char help[] =
    "Usage: rasterctl [OPTION]... COMMAND\n"
    "Drives a board of the rasterd display server.\n"
    "\n"
    "Commands:\n"
    "  run FILE                run a script, *.asm or Intel HEX; - is standard input\n"
    "  test FILE...            run each script on a fresh board, and check its expectations\n"
    "  asm FILE [-o FILE]      assemble a program for the 8080 or 8085, and print its listing\n"
    "  replay FILE             put a snapshot or a recording on the board\n"
    "  open FILE [--at MOMENT] show a recording, snapshot, script or program on a daemon of its\n"
    "                          own, and print the link\n"
    "  get RESOURCE [-o FILE]  fetch a resource, such as frame.png, text or findings\n"
    "  watch                   show the board live in this terminal, and type on it\n"
    "  preset [NAME]           list the built-in scripts, or print one\n"
    "  keygen FILE             write a new key, for rasterd --key\n"
    "  token                   print a token for the board\n"
    "  roster FILE.csv         print a class list with each student's board, tokens and links\n"
    "  course FOLDER           check a course's folder, and try its solutions\n"
    "  grade LAB FILE...       print each file's marks as CSV; LAB is the lab's folder\n"
    "  marks                   print the running course's gradebook as CSV\n"
    "  regrade [LAB]           have the daemon read its course again, and regrade the hand-ins\n"
    "\n"
    "Options, before or after the command:\n"
    "  --server HOST:PORT      the daemon; else $RASTERD_SERVER, else 127.0.0.1:8275\n"
    "  --board NAME            the board; else $RASTERD_BOARD, else main\n"
    "  --token TOKEN           the access token; else $RASTERD_TOKEN\n"
    "  --ca FILE               the certificates to trust for tls://HOST:PORT; else $RASTERD_CA\n"
    "  -h, --help              print this help\n"
    "  --version               print the version\n"
    "\n"
    "Options of test, which starts a daemon of its own unless a server is named:\n"
    "  --junit FILE            also write the results as JUnit XML\n"
    "  --attachments           in that file, attach what a failure kept, for Jenkins or GitLab\n"
    "  --results FILE          also write the points as JSON, in Gradescope's shape\n"
    "  --failures FOLDER       where failures' recordings go; else rasterd-failures; \"\" for "
    "none\n"
    "  --update                rewrite the golden pictures that are missing or differ\n"
    "  --strict                also fail on any error or warning among the final findings\n"
    "  --submission FILE       first run this script, program or recording, which may not touch\n"
    "                          files; give it again to grade several\n"
    "  --trim                  end a submitted recording with the frame of its last write\n"
    "  --timeout SECONDS       the longest wait for the daemon; else 10 with a submission\n"
    "Of grade, which needs no daemon: --trim, and for one file --results\n"
    "Of marks and regrade, which need a staff token, and take --url in place of --server:\n"
    "  --late                  for marks: add columns that say who was late\n"
    "  --for moodle|canvas     for marks: print only what that system imports\n"
    "Of asm:\n"
    "  -o, --output FILE       write Intel HEX instead, or raw bytes if it is named *.bin or "
    "*.rom\n"
    "  --listing FILE          write the listing there; - is standard output\n"
    "Of open:\n"
    "  --at MOMENT             stand at frame:N or dot:N\n"
    "  --address ADDRESS       where raw bytes go and start; else 0 for *.bin and *.rom\n"
    "Of replay:\n"
    "  --print                 print the file as a script instead\n"
    "Of get:\n"
    "  -o, --output FILE       where the resource goes; else standard output\n"
    "Of token and roster:\n"
    "  --key FILE              the key to sign with\n"
    "  --role ROLE             for token: watch, drive or staff\n"
    "  --url URL               for roster: where students reach the viewer\n"
    "  --expires DATE          the last day, as 2031-03-31, or a time; else never\n"
    "  --generation N          higher than that of a withdrawn token; else 0\n"
    "\n"
    "Example:\n"
    "  printf 'preset text80x25\\nstore 0 \"HELLO\"\\nrun 2 frames\\n' | rasterctl run -\n"
    "  rasterctl get frame.png -o hello.png\n"
    "\n"
    "The exit status is 0 when done, 1 if an expectation failed or a course has a problem,\n"
    "and 2 after an error.\n";

static const char version[] = "rasterctl " RASTERD_VERSION "\n";

static const struct command {
    const char *name;
    const char *needs; /* its operand, or NULL if that may be left out */
    bool takes_many;
    int (*perform)(const struct invocation *invocation);
} commands[] = {
    {"run", "a script's file, or - for standard input", false, command_run},
    {"test", "one or more scripts", true, command_test},
    {"asm", "a program's source, or - for standard input", false, command_asm},
    {"replay", "a snapshot or a recording", false, command_replay},
    {"open", "a recording, a snapshot, a script or a program", false, command_open},
    {"get", "a resource, such as frame.png", false, command_get},
    {"watch", NULL, true, command_watch},
    {"preset", NULL, false, command_preset},
    {"keygen", "a name for the key's file", false, command_keygen},
    {"token", NULL, true, command_token},
    {"roster", "a class list in CSV, or - for standard input", false, command_roster},
    {"course", "a course's folder", false, command_course},
    {"grade", "a lab's folder, and then one or more submissions", true, command_grade},
    {"marks", NULL, true, command_marks},
    {"regrade", NULL, false, command_regrade},
};

/* The command line, as far as it has been read. */
static struct invocation invocation;
static const char *command_name, *timeout, *submission;
static const char *answer; /* to --help or --version */
static size_t operand_count, submission_count;

/* Each option sets either a value or a flag. */
static const struct setting {
    const char *name;
    const char *commands; /* that take it, or NULL for all */
    const char **value;
    bool *flag;
} settings[] = {
    {"output", "get asm", .value = &invocation.output},
    {"listing", "asm", .value = &invocation.listing},
    {"junit", "test", .value = &invocation.junit},
    {"attachments", "test", .flag = &invocation.attachments},
    {"results", "test grade", .value = &invocation.results},
    {"failures", "test", .value = &invocation.failures},
    {"at", "open", .value = &invocation.at},
    {"address", "open", .value = &invocation.address},
    {"update", "test", .flag = &invocation.update},
    {"strict", "test", .flag = &invocation.strict},
    {"submission", "test", .value = &submission},
    {"trim", "test grade", .flag = &invocation.trim},
    {"timeout", "test", .value = &timeout},
    {"print", "replay", .flag = &invocation.print},
    {"key", "token roster", .value = &invocation.key},
    {"expires", "token roster", .value = &invocation.expires},
    {"generation", "token roster", .value = &invocation.generation},
    {"role", "token", .value = &invocation.role},
    {"url", "roster marks regrade", .value = &invocation.url},
    {"late", "marks", .flag = &invocation.late},
    {"for", "marks", .value = &invocation.system},
    {"server", .value = &invocation.server},
    {"board", .value = &invocation.board},
    {"token", .value = &invocation.token},
    {"ca", .value = &invocation.ca},
};
static const struct setting *const output_setting = &settings[0]; /* which is also -o */

/* What getopt returns, besides a letter. */
enum {
    OPTION_WORD = 1, /* an argument that is no option */
    OPTION_VERSION = 256,
    OPTION_SETTING, /* plus its index */
};

static void add_word(const char *word)
{
    if (!command_name)
        command_name = word;
    else
        invocation.operands[operand_count++] = word;
}

/* The last value counts, so that a caller can override what an alias or a wrapper gives. The
 * warning has neither value, since one may be a token. */
static void apply(const struct setting *setting, const char *value)
{
    if (setting->flag) {
        *setting->flag = true;
        return;
    }
    if (setting->value == &submission)
        invocation.submissions[submission_count++] = value;
    else if (*setting->value && strcmp(*setting->value, value) != 0)
        trouble("warning: --%s is given more than once, and only the last counts", setting->name);
    *setting->value = value;
}

static int parse_timeout(const char *text, unsigned *milliseconds)
{
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds >= 0.001 && seconds <= 86400))
        return trouble("--timeout takes seconds, from 0.001 to 86400, not \"%s\"", text);
    *milliseconds = (unsigned)(seconds * 1000);
    return EXIT_DONE;
}

static int parse(int argc, char **argv)
{
    struct option options[COUNT_OF(settings) + 3] = {
        {"help", no_argument, NULL, 'h'}, {"version", no_argument, NULL, OPTION_VERSION}};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        options[i + 2] =
            (struct option){settings[i].name, settings[i].flag ? no_argument : required_argument,
                            NULL, OPTION_SETTING + (int)i};
    for (;;) {
        /* The "-" keeps the arguments in order, whatever POSIXLY_CORRECT says. */
        int index = optind, option = getopt_long(argc, argv, "-:o:h", options, NULL);
        if (option == -1)
            break;
        if (option >= OPTION_SETTING)
            apply(&settings[option - OPTION_SETTING], optarg);
        else if (option == 'o')
            apply(output_setting, optarg);
        else if (option == OPTION_WORD)
            add_word(optarg);
        else if (option == 'h' || option == OPTION_VERSION)
            answer = option == 'h' ? help : version;
        else if (option == ':')
            return trouble("%s needs a value (see rasterctl --help)", argv[index]);
        else /* without its value, which may be a token */
            return trouble("unknown option %.*s (see rasterctl --help)",
                           (int)strcspn(argv[index], "="), argv[index]);
    }
    while (optind < argc)
        add_word(argv[optind++]);
    return timeout ? parse_timeout(timeout, &invocation.timeout_ms) : EXIT_DONE;
}

static bool belongs_to(const struct setting *setting, const char *command)
{
    if (!setting->commands)
        return true;
    const char *found = strstr(setting->commands, command);
    return found && (found == setting->commands || found[-1] == ' ');
}

static const char *given_or_variable(const char *given, const char *name, const char *otherwise)
{
    const char *variable = getenv(name);
    return given ? given : variable && *variable ? variable : otherwise;
}

static int perform(const struct command *command)
{
    if (command->needs && !operand_count)
        return trouble("%s needs %s", command->name, command->needs);
    if (operand_count > 1 && !command->takes_many)
        return trouble("%s takes one argument, so \"%s\" is one too many", command->name,
                       invocation.operands[1]);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        const struct setting *setting = &settings[i];
        bool is_given = setting->flag ? *setting->flag : *setting->value != NULL;
        if (is_given && !belongs_to(setting, command->name))
            return setting == output_setting
                       ? trouble("%s does not take -o", command->name)
                       : trouble("%s does not take --%s", command->name, setting->name);
    }
    invocation.server = given_or_variable(invocation.server, "RASTERD_SERVER", NULL);
    invocation.board = given_or_variable(invocation.board, "RASTERD_BOARD", "main");
    invocation.token = given_or_variable(invocation.token, "RASTERD_TOKEN", NULL);
    return command->perform(&invocation);
}

static int dispatch(const char *name)
{
    if (answer)
        return print_format("%s", answer);
    if (!name)
        return trouble("give a command, such as run, test or get (see rasterctl --help)");

    struct nearest nearest = {.word = name, .size = strlen(name)};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, name) == 0)
            return perform(&commands[i]);
        nearest_offer(&nearest, commands[i].name);
    }
    struct fault fault;
    nearest_fail(&nearest, "command", &fault);
    return trouble("%s", fault.message);
}

/* A write that fails must end in a message and status 2, and not in a signal. Nor may it reach the
 * daemon, through a socket that took the number of a closed standard stream. */
static void guard_output(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

int main(int argc, char **argv)
{
    invocation.operands = must_alloc(((size_t)argc + 1) * sizeof(char *));
    invocation.submissions = must_alloc(((size_t)argc + 1) * sizeof(char *));
    guard_output();
    int status = parse(argc, argv);
    if (status == EXIT_DONE)
        status = dispatch(command_name);
    free(invocation.operands);
    free(invocation.submissions);
    return status;
}
