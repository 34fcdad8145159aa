#include "course_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "date.h"
#include "utf8.h"

/* ---- Files, on disk or built in ---- */

struct names {
    char **at;
    size_t count;
};

/* Takes the name's memory. */
static void add_name(struct names *names, char *name)
{
    names->at = (char **)must_realloc((void *)names->at, (names->count + 1) * sizeof(char *));
    names->at[names->count++] = name;
}

static bool has_file(const struct names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (!strcmp(names->at[i], name))
            return true;
    return false;
}

static void names_finish(struct names *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->at[i]);
    free((void *)names->at);
}

static int compare_names(const void *a, const void *b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

static void list_built_in(const struct embedded_file *file, const char *lab, struct names *names)
{
    for (size_t size = strlen(lab); file->name; file++) {
        if (size && (strncmp(file->name, lab, size) != 0 || file->name[size] != '/'))
            continue;
        const char *rest = file->name + (size ? size + 1 : 0);
        char *name = must_printf("%.*s", (int)strcspn(rest, "/"), rest);
        if (has_file(names, name))
            free(name);
        else
            add_name(names, name);
    }
}

/* Lists a lab's folder, or with "" the course's, without dot files. Returns an errno, or 0. */
static int list(const struct course_folder *folder, const char *lab, struct names *names)
{
    *names = (struct names){0};
    if (folder->path) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder->path, lab);
        DIR *entries = opendir(path);
        if (!entries)
            return errno;
        for (const struct dirent *entry; (entry = readdir(entries));)
            if (entry->d_name[0] != '.')
                add_name(names, must_printf("%s", entry->d_name));
        closedir(entries);
    } else {
        list_built_in(folder->built_in, lab, names);
    }
    if (names->count)
        qsort((void *)names->at, names->count, sizeof(char *), compare_names);
    return 0;
}

static bool is_link(const struct course_folder *folder, const char *name)
{
    char path[PATH_MAX];
    struct stat status;
    return folder->path && snprintf(path, sizeof path, "%s/%s", folder->path, name) > 0 &&
           lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

static bool refuse_link(struct fault *fault)
{
    return fail(fault, FAULT_DENIED, "it is a symbolic link, and none is followed: use a copy");
}

static bool read_descriptor(int descriptor, struct buffer *out, struct fault *fault)
{
    struct stat status;
    if (fstat(descriptor, &status) < 0 || !S_ISREG(status.st_mode))
        return fail(fault, FAULT_MALFORMED, "it is not a plain file");
    if (status.st_size > COURSE_FILE_MAX)
        return fail(fault, FAULT_TOO_LARGE, "it has more than %d MiB", COURSE_FILE_MAX >> 20);
    size_t size = (size_t)status.st_size;
    return !size || read(descriptor, buffer_extend(out, size), size) == (ssize_t)size ||
           fail(fault, FAULT_STORAGE, "it could not be read to its end");
}

/* Without O_NONBLOCK, opening a named pipe would wait for ever. */
static bool read_from_disk(const char *path, int flags, struct buffer *out, struct fault *fault)
{
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | flags);
    if (descriptor < 0)
        return errno == ELOOP ? refuse_link(fault)
                              : fail(fault, FAULT_NOT_FOUND, "%s", strerror(errno));
    bool good = read_descriptor(descriptor, out, fault);
    close(descriptor);
    return good;
}

static bool read_file(struct course_folder *folder, const char *lab, const char *name, int flags,
                      struct buffer *out, struct fault *fault)
{
    char path[PATH_MAX];
    size_t before = out->size;
    if (folder->path) {
        snprintf(path, sizeof path, "%s/%s/%s", folder->path, lab, name);
        if (!read_from_disk(path, flags, out, fault))
            return false;
    } else {
        snprintf(path, sizeof path, "%s/%s", lab, name);
        const struct embedded_file *file = folder->built_in;
        while (file->name && strcmp(file->name, path) != 0)
            file++;
        if (!file->name)
            return fail(fault, FAULT_NOT_FOUND, "%s", strerror(ENOENT));
        buffer_put(out, file->data, file->size);
    }
    if (folder->bytes + out->size - before > COURSE_BYTES_MAX) {
        buffer_finish(out);
        return fail(fault, FAULT_TOO_LARGE, "with it the course's files have more than %d MiB",
                    COURSE_BYTES_MAX >> 20);
    }
    folder->bytes += out->size - before;
    return true;
}

bool course_folder_read_named(struct course_folder *folder, const struct lab_folder *lab,
                              const char *path, struct buffer *out, struct fault *fault)
{
    if (path[0] == '/')
        return fail(fault, FAULT_DENIED, "a lab must name its files from its own folder");
    return read_file(folder, lab->name, path, 0, out, fault);
}

/* ---- Problems ---- */

static void add_problem(struct course_folder *folder, const char *lab, const char *file,
                        const struct fault *fault)
{
    struct buffer *out = &folder->problems;
    buffer_printf(out, "%s%s", printable_text(lab).text, *lab && *file ? "/" : "");
    buffer_put_text(out, printable_text(file).text);
    if (fault->where)
        buffer_printf(out, ":%u", fault->where);
    struct fault mended = *fault;
    utf8_mend_end(mended.message);
    buffer_printf(out, ": %.*s\n", (int)strcspn(mended.message, "\n"), mended.message);
}

void course_folder_blame(struct course_folder *folder, struct lab_folder *lab, const char *file,
                         const struct fault *fault)
{
    add_problem(folder, lab->name, file, fault);
    lab->is_broken = true;
}

/* ---- lab.json ---- */

static bool fail_at_key(const struct buffer *text, const char *key, struct fault *fault)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\"", key);
    const uint8_t *found = memmem(text->data, text->size, quoted, strlen(quoted));
    fault->where = 1;
    for (const uint8_t *at = text->data; found && at < found; at++)
        fault->where += *at == '\n';
    return false;
}

static bool read_date(struct lab_folder *lab, const char *key, const json_t *value,
                      struct fault *fault)
{
    bool is_due = !strcmp(key, "due");
    struct lab_date *date = is_due ? &lab->due : &lab->opens;
    const char *text = json_string_value(value);
    if (!is_due && strcmp(key, "opens") != 0)
        return fail(fault, FAULT_MALFORMED, "there is no key \"%s\": use \"opens\" and \"due\"",
                    printable_text(key).text);
    if (json_is_null(value))
        return true;
    if (!text || strlen(text) >= sizeof date->text ||
        !date_parse(text, is_due ? DAY_ENDS : DAY_BEGINS, &date->time))
        return fail(fault, FAULT_MALFORMED,
                    "\"%s\" takes a day, such as \"2031-03-31\", or a time, such as "
                    "\"2031-03-31T18:00+02:00\"",
                    key);
    memcpy(date->text, text, strlen(text) + 1);
    return true;
}

static bool read_dates(struct lab_folder *lab, const struct buffer *text, struct fault *fault)
{
    json_error_t error;
    json_t *dates = json_loadb(text->size ? (const char *)text->data : "", text->size,
                               JSON_REJECT_DUPLICATES, &error);
    if (!json_is_object(dates)) {
        fail(fault, FAULT_MALFORMED, "it must be JSON such as {\"due\": \"2031-03-31\"}%s%s",
             dates ? "" : ": ", dates ? "" : error.text);
        fault->where = !dates && error.line > 0 ? (uint32_t)error.line : 1;
        json_decref(dates);
        return false;
    }
    bool good = true;
    const char *key;
    json_t *value;
    json_object_foreach(dates, key, value)
    {
        good = good && (read_date(lab, key, value, fault) || fail_at_key(text, key, fault));
    }
    json_decref(dates);
    if (!good || !lab->due.time || lab->opens.time < lab->due.time)
        return good;
    fail(fault, FAULT_OUT_OF_RANGE, "the lab is due before it opens");
    return fail_at_key(text, "due", fault);
}

/* ---- A lab ---- */

/* Returns whether it was read. An editor may have saved it in any encoding. */
static bool read_text(struct course_folder *folder, struct lab_folder *lab, const char *name,
                      struct buffer *text)
{
    struct buffer file = {0};
    struct fault fault;
    bool good = read_file(folder, lab->name, name, O_NOFOLLOW, &file, &fault);
    if (good)
        utf8_convert(text, file.data, file.size);
    else
        course_folder_blame(folder, lab, name, &fault);
    buffer_finish(&file);
    return good;
}

static void read_start(struct course_folder *folder, struct lab_folder *lab,
                       const struct names *files)
{
    lab->is_assembly = has_file(files, "start.asm");
    const char *name = lab->is_assembly ? "start.asm" : "start.rast";
    struct fault fault = {0};
    if (lab->is_assembly && has_file(files, "start.rast"))
        fail(&fault, FAULT_MALFORMED, "there is also start.rast: keep one of the two");
    else if (has_file(files, name) && read_text(folder, lab, name, &lab->start) &&
             lab->start.size > LAB_START_MAX)
        fail(&fault, FAULT_TOO_LARGE, "it has more than the %d KiB that a draft may have",
             LAB_START_MAX >> 10);
    if (fault.code)
        course_folder_blame(folder, lab, name, &fault);
}

static const char *type_of_picture(const char *name)
{
    static const struct {
        const char *ending, *type;
    } types[] = {
        {".png", "image/png"}, {".jpg", "image/jpeg"},  {".jpeg", "image/jpeg"},
        {".gif", "image/gif"}, {".webp", "image/webp"}, {".svg", "image/svg+xml"},
    };
    const char *ending = strrchr(name, '.');
    for (size_t i = 0; ending && i < COUNT_OF(types); i++)
        if (!strcasecmp(ending, types[i].ending))
            return types[i].type;
    return NULL;
}

static bool mentions(const struct buffer *text, const char *name)
{
    return text->size && memmem(text->data, text->size, name, strlen(name));
}

/* Only the whole target of a link counts: "my-goal.png" says nothing of "goal.png". */
static bool links_to(const struct buffer *handout, const char *name)
{
    static const char *const starts[] = {"](", "](./", "](<", "]: ", "]: ./", "]: <"};
    bool is_found = false;
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        char link[NAME_MAX + 8];
        size_t size = (size_t)snprintf(link, sizeof link, "%s%s", starts[i], name);
        for (size_t end = size; !is_found && size < sizeof link && end <= handout->size; end++)
            is_found = handout->data[end - size] == ']' &&
                       !memcmp(handout->data + end - size, link, size) &&
                       (end == handout->size || strchr(")>#? \t\r\n", handout->data[end]));
    }
    return is_found;
}

/* A grader's golden picture, or one of the solution, is public only if the handout shows it. */
static bool is_public(const struct lab_folder *lab, const char *name)
{
    return !(strcasestr(name, "solution") || mentions(&lab->grade, name) ||
             mentions(&lab->hidden, name)) ||
           links_to(&lab->handout, name);
}

/* A picture that cannot be read is a problem, but the lab can do without it. */
static void read_pictures(struct course_folder *folder, struct lab_folder *lab,
                          const struct names *files)
{
    lab->pictures = must_alloc(files->count * sizeof *lab->pictures);
    for (size_t i = 0; i < files->count; i++) {
        const char *name = files->at[i];
        struct lab_picture picture = {.media_type = type_of_picture(name)};
        struct fault fault;
        if (!picture.media_type || !is_public(lab, name))
            continue;
        if (read_file(folder, lab->name, name, O_NOFOLLOW, &picture.bytes, &fault)) {
            picture.name = must_printf("%s", name);
            lab->pictures[lab->picture_count++] = picture;
        } else {
            add_problem(folder, lab->name, name, &fault);
            buffer_finish(&picture.bytes);
        }
    }
}

static void read_lab(struct course_folder *folder, struct lab_folder *lab,
                     const struct names *files)
{
    read_text(folder, lab, "handout.md", &lab->handout);
    read_text(folder, lab, "grade.rast", &lab->grade);
    lab->has_hidden =
        has_file(files, "hidden.rast") && read_text(folder, lab, "hidden.rast", &lab->hidden);
    read_start(folder, lab, files);
    struct buffer dates = {0};
    struct fault fault;
    if (has_file(files, "lab.json") && read_text(folder, lab, "lab.json", &dates) &&
        !read_dates(lab, &dates, &fault))
        course_folder_blame(folder, lab, "lab.json", &fault);
    buffer_finish(&dates);
    read_pictures(folder, lab, files);
}

static bool check_lab(const struct course_folder *folder, const char *name, struct fault *fault)
{
    if (!board_name_check(name, strlen(name), fault))
        return fail(fault, FAULT_MALFORMED,
                    "a lab's folder needs a name of 1 to %d letters, digits, '.', '_' and '-', "
                    "with a letter or digit first",
                    WIRE_NAME_MAX);
    if (is_link(folder, name))
        return refuse_link(fault);
    return folder->lab_count < COURSE_LABS_MAX ||
           fail(fault, FAULT_LIMIT, "a course may have at most %d labs", COURSE_LABS_MAX);
}

/* A folder with neither a handout nor a grading script is no lab, and no problem. */
static void add_lab(struct course_folder *folder, const char *name)
{
    struct names files;
    struct fault fault = {0};
    int error = list(folder, name, &files);
    if (error && error != ENOTDIR) {
        fail(&fault, FAULT_NOT_FOUND, "%s", strerror(error));
    } else if ((has_file(&files, "handout.md") || has_file(&files, "grade.rast")) &&
               check_lab(folder, name, &fault)) {
        struct lab_folder *lab = &folder->labs[folder->lab_count++];
        memcpy(lab->name, name, strlen(name) + 1);
        read_lab(folder, lab, &files);
    }
    if (fault.code)
        add_problem(folder, name, "", &fault);
    names_finish(&files);
}

/* ---- The course ---- */

static void read_roster(struct course_folder *folder)
{
    struct buffer file = {0};
    struct fault fault;
    if (!read_file(folder, ".", "roster.csv", O_NOFOLLOW, &file, &fault) ||
        !class_list_read(&folder->roster, file.data, file.size, &fault))
        add_problem(folder, "", "roster.csv", &fault);
    buffer_finish(&file);
}

/* Returns an errno, or 0. */
static int read_course(struct course_folder *folder)
{
    struct names names;
    int error = list(folder, "", &names);
    folder->labs = must_alloc(MIN(names.count + 1, COURSE_LABS_MAX) * sizeof *folder->labs);
    for (size_t i = 0; i < names.count; i++)
        if (strcmp(names.at[i], "roster.csv") != 0)
            add_lab(folder, names.at[i]);
        else
            read_roster(folder);
    names_finish(&names);
    return error;
}

bool course_folder_read(struct course_folder *folder, const char *path, struct fault *fault)
{
    *folder = (struct course_folder){.path = path};
    int error = read_course(folder);
    return !error || fail(fault, FAULT_NOT_FOUND, "%s", strerror(error));
}

void course_folder_read_built_in(struct course_folder *folder, const struct embedded_file *files)
{
    *folder = (struct course_folder){.built_in = files};
    read_course(folder);
}

void course_folder_finish(struct course_folder *folder)
{
    for (size_t i = 0; i < folder->lab_count; i++) {
        struct lab_folder *lab = &folder->labs[i];
        for (size_t k = 0; k < lab->picture_count; k++) {
            free(lab->pictures[k].name);
            buffer_finish(&lab->pictures[k].bytes);
        }
        free(lab->pictures);
        buffer_finish(&lab->handout);
        buffer_finish(&lab->start);
        buffer_finish(&lab->grade);
        buffer_finish(&lab->hidden);
    }
    free(folder->labs);
    class_list_finish(&folder->roster);
    buffer_finish(&folder->problems);
    *folder = (struct course_folder){0};
}
