#include "golden.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "files.h"
#include "program.h"

enum {
    GOLDEN_FILE_MAX = 64 << 20
};

void goldens_finish(struct goldens *goldens)
{
    json_decref(goldens->failures);
    golden_names_finish(&goldens->names);
}

/* menu.png gives menu.actual.png, and for a second failure menu.2.actual.png. */
static char *evidence_path(const char *golden, json_int_t failure, const char *kind)
{
    int stem = (int)strlen(golden);
    if (stem > 4 && name_ends_with(golden, ".png"))
        stem -= 4;
    return failure > 1 ? must_printf("%.*s.%lld.%s.png", stem, golden, (long long)failure, kind)
                       : must_printf("%.*s.%s.png", stem, golden, kind);
}

/* What an earlier command left would mislead now. */
static void remove_evidence(const char *golden)
{
    bool found = true;
    for (json_int_t failure = 1; found; failure++) {
        char *actual = evidence_path(golden, failure, "actual");
        char *difference = evidence_path(golden, failure, "diff");
        found = unlink(actual) == 0;
        unlink(difference);
        free(actual);
        free(difference);
    }
}

/* Gives 0 or an errno value. */
static int write_picture(const struct comparison *comparison, const char *path,
                         const struct image *picture)
{
    struct buffer made = {0};
    const struct buffer *png =
        comparison->png && picture == comparison->source->frame ? comparison->png : &made;
    make_folders_for(path);
    int error = png != &made || image_encode(picture, &made)
                    ? file_replace(path, png->data, png->size)
                    : ENOMEM;
    buffer_finish(&made);
    return error;
}

static void leave_evidence(struct comparison *comparison, json_int_t failure, const char *kind,
                           const struct image *picture)
{
    char *path = evidence_path(comparison->path, failure, kind);
    int error = write_picture(comparison, path, picture);
    buffer_printf(&comparison->judgement.more, "\n  %s:%*s%s", kind, (int)(7 - strlen(kind)), "",
                  path);
    if (error)
        buffer_printf(&comparison->judgement.more, " could not be written: %s", strerror(error));
    else
        report_attach(comparison->report, path);
    free(path);
}

static void explain(struct comparison *comparison, const struct image *golden,
                    const struct frame_evidence *evidence, json_int_t failure)
{
    struct judgement *judgement = &comparison->judgement;
    leave_evidence(comparison, failure, "actual",
                   evidence->closest.rgb ? &evidence->closest : comparison->source->frame);
    if (!golden->rgb) {
        judgement->result = JUDGED_FAILED;
        buffer_printf(&judgement->got, "a frame, but that golden picture is missing");
        buffer_printf(&judgement->more,
                      "\n  If that frame is right, make it the golden picture with: "
                      "rasterctl test --update");
        return;
    }
    leave_evidence(comparison, failure, "diff", &evidence->difference);
    if (judge_differs_by_blink(comparison->source, comparison->ignored, golden))
        buffer_printf(&judgement->more,
                      "\n  Only the blink phase differs. To accept any phase, add: ignore blink");
}

/* A file that is missing gives no picture, and no fault. */
static bool load(struct image *golden, const char *path, struct fault *fault)
{
    struct buffer file = {0};
    int error = file_read(path, GOLDEN_FILE_MAX, &file);
    bool good =
        error ? error == ENOENT || fail(fault, FAULT_STORAGE, "cannot read it: %s", strerror(error))
              : image_decode(golden, &file, fault);
    buffer_finish(&file);
    return good;
}

/* With everything on, a picture that ignores the blink shows the most. */
static enum golden_result rewrite(struct comparison *comparison)
{
    const struct frame_source *source = comparison->source;
    struct image steady = {0};
    bool is_redrawn = comparison->ignored->blink && source->draw(source->context, 0, &steady);
    int error = write_picture(comparison, comparison->path, is_redrawn ? &steady : source->frame);
    image_finish(&steady);
    if (!error)
        return GOLDEN_UPDATED;
    fail(&comparison->fault, FAULT_STORAGE, "cannot write it: %s", strerror(error));
    return GOLDEN_TROUBLE;
}

enum golden_result golden_compare(struct goldens *goldens, struct comparison *comparison)
{
    if (!goldens->failures)
        goldens->failures = json_object();
    char *file = golden_canonical_path(comparison->path);
    bool is_new = !json_object_get(goldens->failures, file);
    if (is_new)
        json_object_set_new_nocheck(goldens->failures, file, json_integer(0));
    json_t *failures = json_object_get(goldens->failures, file);
    comparison->namesake = is_new ? golden_find_namesake(&goldens->names, file) : NULL;
    free(file);
    if (is_new)
        remove_evidence(comparison->path);
    struct image golden = {0};
    bool readable = load(&golden, comparison->path, &comparison->fault);

    bool may_update = goldens->update && is_new; /* or two frames would take turns in one file */
    const struct image *kept = golden.rgb && !may_update ? &golden : comparison->source->frame;
    struct frame_evidence evidence = {0};
    if (golden.rgb)
        comparison->judgement =
            judge_frame(comparison->source, comparison->ignored, &golden, &evidence);

    enum golden_result result = GOLDEN_DIFFERS;
    if (!(readable || may_update) ||
        !judge_check_regions(comparison->ignored, kept, &comparison->fault))
        result = GOLDEN_TROUBLE;
    else if (golden.rgb && comparison->judgement.result == JUDGED_PASSED)
        result = GOLDEN_MATCHES;
    else if (may_update)
        result = rewrite(comparison);

    if (result != GOLDEN_DIFFERS) {
        judgement_finish(&comparison->judgement);
    } else {
        json_integer_set(failures, json_integer_value(failures) + 1);
        explain(comparison, &golden, &evidence, json_integer_value(failures));
        if (goldens->update)
            buffer_printf(&comparison->judgement.more,
                          "\n  It is not updated, because an earlier expectation needs it so.");
    }
    frame_evidence_finish(&evidence);
    image_finish(&golden);
    return result;
}
