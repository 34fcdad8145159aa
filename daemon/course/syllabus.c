#include "syllabus.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "pages.h"

struct compilation {
    struct course_folder *course;
    struct lab_folder *folder;
    uint32_t checksum;
};

static void add_to_checksum(struct compilation *compilation, const struct buffer *file)
{
    if (file->size)
        compilation->checksum =
            (uint32_t)crc32_z(compilation->checksum + 1, file->data, file->size);
}

static bool read_named_file(void *context, const char *path, struct buffer *out,
                            struct fault *fault)
{
    struct compilation *compilation = context;
    if (!course_folder_read_named(compilation->course, compilation->folder, path, out, fault))
        return false;
    add_to_checksum(compilation, out);
    return true;
}

static struct grader *compile(struct compilation *compilation, const char *file,
                              const struct buffer *text)
{
    struct fault fault;
    add_to_checksum(compilation, text);
    struct grader *grader =
        grader_create(buffer_reader(text), read_named_file, compilation, &fault);
    if (!grader)
        course_folder_blame(compilation->course, compilation->folder, file, &fault);
    return grader;
}

static void prepare_lab(struct lab *lab, struct course_folder *course, struct lab_folder *folder)
{
    lab->folder = folder;
    if (folder->is_broken)
        return;
    struct compilation compilation = {course, folder, folder->is_assembly};
    lab->grader = compile(&compilation, "grade.rast", &folder->grade);
    if (folder->has_hidden)
        lab->hidden_grader = compile(&compilation, "hidden.rast", &folder->hidden);
    lab->checksum = compilation.checksum;
    pages_put_handout(&lab->page, &lab->title, buffer_reader(&folder->handout));
    if (!lab->title.size)
        buffer_put_text(&lab->title, folder->name);
}

static json_t *list_people(const struct class_list *roster)
{
    json_t *people = json_object();
    for (size_t i = 0; i < roster->row_count; i++) {
        const struct class_row *row = &roster->rows[i];
        const char *partner = json_string_value(json_object_get(people, row->board));
        if (row->board[0])
            json_object_set_new(people, row->board,
                                partner ? json_sprintf("%s, %s", partner, row->person)
                                        : json_string(row->person));
    }
    return people;
}

struct syllabus *syllabus_create(struct course_folder *folder, struct memory *memory)
{
    struct syllabus *syllabus = must_alloc(sizeof *syllabus);
    *syllabus = (struct syllabus){.folder = *folder, .references = 1, .memory = memory};
    *folder = (struct course_folder){0};
    folder = &syllabus->folder;
    syllabus->labs = must_alloc((folder->lab_count + 1) * sizeof *syllabus->labs);
    size_t bytes = 0;
    for (size_t i = 0; i < folder->lab_count; i++) {
        prepare_lab(&syllabus->labs[i], folder, &folder->labs[i]);
        bytes += syllabus->labs[i].page.capacity;
    }
    syllabus->people = list_people(&folder->roster);
    memory_set(memory, &syllabus->charge, bytes + folder->bytes);
    return syllabus;
}

struct syllabus *syllabus_hold(struct syllabus *syllabus)
{
    syllabus->references++;
    return syllabus;
}

void syllabus_release(struct syllabus *syllabus)
{
    if (!syllabus || --syllabus->references)
        return;
    for (struct lab *lab = syllabus->labs; lab->folder; lab++) {
        buffer_finish(&lab->page);
        buffer_finish(&lab->title);
        grader_destroy(lab->grader);
        grader_destroy(lab->hidden_grader);
    }
    free(syllabus->labs);
    json_decref(syllabus->people);
    course_folder_finish(&syllabus->folder);
    memory_release(syllabus->memory, &syllabus->charge);
    free(syllabus);
}

const struct lab *syllabus_find(const struct syllabus *syllabus, const char *name)
{
    for (const struct lab *lab = syllabus->labs; lab->folder; lab++)
        if (!strcmp(lab->folder->name, name))
            return lab->folder->is_broken ? NULL : lab;
    return NULL;
}
