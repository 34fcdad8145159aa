#include "overviews.h"

#include <string.h>

#include "result.h"
#include "results.h"
#include "standing.h"

static bool may_see(const struct lab *lab, bool is_staff, uint64_t now)
{
    return !lab->folder->is_broken && (is_staff || lab_is_open(lab, now));
}

/* ---- The labs ---- */

static void set_date(json_t *object, const char *text_key, const char *time_key,
                     const struct lab_date *date)
{
    json_object_set_new(object, text_key, date->time ? json_string(date->text) : json_null());
    json_object_set_new(object, time_key,
                        date->time ? json_integer((json_int_t)date->time) : json_null());
}

static json_t *lab_json(const struct lab *lab, bool for_staff, uint64_t now)
{
    const struct lab_folder *folder = lab->folder;
    json_t *json = json_pack("{ss so so ss}", "name", folder->name, "title",
                             json_of_text(lab->title.data, lab->title.size, lab->title.size),
                             "max_score", result_points(grader_max_score(lab->grader)), "language",
                             folder->is_assembly ? "asm" : "rast");
    set_date(json, "due", "due_time", &folder->due);
    if (!for_staff)
        return json;
    set_date(json, "opens", "opens_time", &folder->opens);
    json_object_set_new(json, "open", json_boolean(lab_is_open(lab, now)));
    json_object_set_new(
        json, "hidden_max_score",
        result_points(lab->hidden_grader ? grader_max_score(lab->hidden_grader) : 0));
    return json;
}

json_t *overview_of_problems(const struct course *course)
{
    const struct buffer *text = &course->syllabus->folder.problems;
    json_t *problems = json_array();
    for (size_t start = 0, at = 0; at < text->size; at++) {
        if (text->data[at] != '\n')
            continue;
        json_array_append_new(problems, json_of_text(text->data + start, at - start, at - start));
        start = at + 1;
    }
    return problems;
}

json_t *overview_of_labs(const struct course *course, enum role role, uint64_t now)
{
    const struct course_folder *folder = &course->syllabus->folder;
    bool is_staff = role == ROLE_STAFF;
    json_t *labs = json_array();
    for (const struct lab *lab = course->syllabus->labs; lab->folder; lab++)
        if (may_see(lab, is_staff, now))
            json_array_append_new(labs, lab_json(lab, is_staff, now));
    return json_pack("{so sb sb sI ss s{si si si si} so*}", "labs", labs, "course",
                     folder->path || folder->built_in, "kept", course->records.are_kept, "now",
                     (json_int_t)now, "role", role_name(role), "limits", "source_bytes",
                     SOURCE_BYTES_MAX, "versions", VERSIONS_MAX, "hand_ins", HAND_INS_MAX,
                     "checks_at_once", CHECKS_AT_ONCE_MAX, "problems",
                     is_staff ? overview_of_problems(course) : NULL);
}

/* ---- People ---- */

static json_t *person_json(const struct course *course, const char *board)
{
    json_t *person = json_object_get(course->syllabus->people, board);
    return json_pack("{ss sO? sO?}", "board", board, "person",
                     json_string_length(person) ? person : NULL, "hand",
                     json_object_get(course->classroom.hands, board));
}

json_t *overview_of_student(const struct course *course, const char *board, bool for_staff,
                            uint64_t now)
{
    json_t *student = person_json(course, board), *labs = json_object();
    for (const struct lab *lab = course->syllabus->labs; lab->folder; lab++)
        if (may_see(lab, for_staff, now))
            json_object_set_new(
                labs, lab->folder->name,
                standing_json(records_find(&course->records, board, lab->folder->name), lab,
                              for_staff));
    json_object_update_new(student, json_pack("{sb sI so}", "kept", course->records.are_kept, "now",
                                              (json_int_t)now, "labs", labs));
    return student;
}

json_t *overview_of_regrade(const struct course *course)
{
    const struct regrade *regrade = &course->regrade;
    size_t total = regrade->done + course_regrades_left(course);
    return json_pack("{sI sI sI}", "done", (json_int_t)regrade->done, "total", (json_int_t)total,
                     "failed", (json_int_t)regrade->failed);
}

/* The board's entry, which is added if there is none. */
static json_t *find_student(const struct course *course, json_t *by_board, const char *board)
{
    json_t *student = json_object_get(by_board, board);
    if (student)
        return student;
    student = person_json(course, board);
    json_object_set_new(student, "on_roster",
                        json_boolean(json_object_get(course->syllabus->people, board)));
    json_object_set_new(student, "started", json_false());
    json_object_set_new(student, "error", json_null());
    json_object_set_new(by_board, board, student);
    return student;
}

static void add_record(json_t *student, const struct record *record, const struct lab *lab)
{
    json_object_set_new(student, "started", json_true());
    if (lab && strcmp(record->lab, lab->folder->name) != 0)
        return;
    if (lab)
        json_object_set_new(student, "lab", standing_json(record, lab, true));
    const json_t *newest = json_object_get(json_object_get(student, "error"), "time");
    const struct entry *entry = record_entry(record, ENTRY_ERROR, 0);
    if (!entry || (json_int_t)entry->time < json_integer_value(newest))
        return;
    json_t *error = error_json(record);
    json_object_set_new(error, "lab", json_string(record->lab));
    json_object_set_new(student, "error", error);
}

json_t *overview_of_class(const struct course *course, const struct lab *lab, uint64_t now)
{
    json_t *by_board = json_object(), *students = json_array(), *value;
    const char *board;
    json_object_foreach(course->syllabus->people, board, value)
        find_student(course, by_board, board);
    for (size_t i = 0; i < course->records.count; i++) {
        const struct record *record = course->records.sorted[i];
        add_record(find_student(course, by_board, record->board), record, lab);
    }
    json_object_foreach(course->classroom.hands, board, value)
        find_student(course, by_board, board);
    json_object_foreach(by_board, board, value) json_array_append(students, value);
    json_decref(by_board);
    return json_pack("{sb sI sb so so}", "kept", course->records.are_kept, "now", (json_int_t)now,
                     "roster", course->syllabus->folder.roster.width > 0, "regrade",
                     overview_of_regrade(course), "students", students);
}

/* ---- The gradebook. Each cell is put with a comma after it, and a row's last is replaced ---- */

static void end_row(struct buffer *out)
{
    out->data[out->size - 1] = '\n';
}

static void put_headings(struct buffer *out, const struct syllabus *syllabus, bool with_late)
{
    const char *headings = syllabus->folder.roster.headings;
    buffer_printf(out, SHEET_BYTE_ORDER_MARK "%s", headings ? headings : "board,");
    for (const struct lab *lab = syllabus->labs; lab->folder; lab++)
        buffer_printf(out, "%s,", lab->folder->name);
    for (const struct lab *lab = syllabus->labs; with_late && lab->folder; lab++)
        buffer_printf(out, "%s late,", lab->folder->name);
    end_row(out);
}

static void put_marks(struct buffer *out, const struct course *course, const char *board,
                      bool with_late)
{
    struct buffer late = {0};
    for (const struct lab *lab = course->syllabus->labs; lab->folder; lab++) {
        const struct record *record = records_find(&course->records, board, lab->folder->name);
        const struct entry *hand_in = record_last(record, ENTRY_HAND_IN);
        if (hand_in) {
            json_t *summary = graded_summary(record, hand_in->number, true);
            buffer_printf(out, "%.12g", json_number_value(json_object_get(summary, "score")));
            json_decref(summary);
        }
        buffer_put_u8(out, ',');
        buffer_put_text(&late, hand_in && lab_is_late(lab, hand_in->time) ? "late," : ",");
    }
    if (with_late)
        buffer_put(out, late.data, late.size);
    buffer_finish(&late);
    end_row(out);
}

/* The names of boards and labs begin with a letter or digit, so they are no formulas. */
void overview_put_gradebook(struct buffer *out, const struct course *course, bool with_late)
{
    const struct class_list *roster = &course->syllabus->folder.roster;
    put_headings(out, course->syllabus, with_late);
    for (size_t i = 0; i < roster->row_count; i++) {
        buffer_put_text(out, roster->rows[i].cells);
        put_marks(out, course, roster->rows[i].board, with_late);
    }
    const char *last = "";
    for (size_t i = 0; i < course->records.count; i++) {
        const struct record *record = course->records.sorted[i];
        if (!record_first(record, ENTRY_HAND_IN) || !strcmp(record->board, last) ||
            json_object_get(course->syllabus->people, record->board))
            continue;
        last = record->board;
        for (size_t column = 0; column < MAX(roster->width, 1); column++)
            buffer_printf(out, "%s,", column == roster->board_column ? last : "");
        put_marks(out, course, last, with_late);
    }
}
