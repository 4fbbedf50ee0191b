/* A study's results.csv, which must read the same once it is written again; and lists of numbers.
 */
#include "fuzz.h"
#include "study/tally.h"

#include <string.h>

static void compare_solvers(const study_results *results)
{
    study_view views[STUDY_MAX_SOLVERS];
    size_t count =
        study_views(results, (mmo_platform){.cores = 4, .bandwidth = 15, .cache = 16}, views);
    for (const study_view *view = views; view < views + count; view++) {
        for (int solver = -1; (solver = study_view_next_solver(view, solver)) >= 0;)
            require(study_tally_of(view, solver, 0, 0).sets == view->set_count);
    }
}

static void read_again(const study_results *results)
{
    mmo_buffer text = {0};
    study_results again = {0};
    study_csv_put_all(&text, results);
    require(study_csv_read(text.data, text.length, &again, NULL) == MMO_OK);
    require(again.count == results->count);
    study_results_clear(&again);
    mmo_buffer_clear(&text);
}

static void read_list(const char *text)
{
    static study_list list;
    study_list_rule rule = {"--loads", STUDY_LOAD_PLACES, STUDY_MAX_LOAD};
    mmo_error error;
    if (study_list_parse(text, rule, &list, &error)) {
        require_message(&error);
        return;
    }
    study_list_make_set(&list);
    require(list.count > 0 && list.items[0] > 0 && list.items[list.count - 1] <= rule.most);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    study_results results = {0};
    mmo_error error;
    if (study_csv_read((const char *)data, size, &results, &error) == MMO_OK) {
        compare_solvers(&results);
        read_again(&results);
    } else {
        require_message(&error);
    }
    study_results_clear(&results);

    char *text = strndup((const char *)data, size);
    require(text != NULL);
    read_list(text);
    free(text);
    return 0;
}
