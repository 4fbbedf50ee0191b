#include "api/headers.h"
#include "api/routes.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void accept_ranks_by_quality(void **state)
{
    (void)state;
    assert_true(header_prefers("text/csv", "text/csv"));
    assert_true(header_prefers("*/*, Text/CSV; charset=utf-8", "text/csv"));
    assert_true(header_prefers("application/json;q=0.5,text/csv;q=0.6", "text/csv"));
    assert_false(header_prefers("text/csv;q=0.5, application/json", "text/csv"));
    assert_false(header_prefers("text/csv;q=0", "text/csv"));
    assert_false(header_prefers("text/csv-schema, */*", "text/csv"));
    assert_false(header_prefers(NULL, "text/csv"));
}

static void a_preference_is_found_only_whole(void **state)
{
    (void)state;
    assert_true(header_has_item("wait=10 , respond-async;x", "respond-async"));
    assert_false(header_has_item("respond-asynchronously", "respond-async"));
    assert_false(header_has_item(" , ", "respond-async"));
}

static void a_tag_matches_only_whole(void **state)
{
    (void)state;
    assert_true(header_matches_tag("\"1-a\", W/\"2-b\"", "2-b"));
    assert_true(header_matches_tag("2-b", "2-b"));
    assert_true(header_matches_tag("*", "2-b"));
    assert_false(header_matches_tag("\"12-b\", \"2-bc\", \"2\", \"*\"", "2-b"));
    assert_false(header_matches_tag("", "2-b"));
}

static void a_route_yields_its_segments(void **state)
{
    (void)state;
    route_arguments found;
    const route *revisions = route_find("HEAD", "/v1/databases/a/profiles/b/revisions/", &found);
    assert_non_null(revisions);
    assert_string_equal(revisions->pattern, "/v1/databases/{db}/profiles/{name}/revisions");
    assert_string_equal(found.of[0], "a");
    assert_string_equal(found.of[1], "b");
    assert_null(route_find("GET", "/v1/databases/a/profiles/b/c", &found));
    assert_null(route_find("GET", "/v1/database", &found));
    assert_null(route_find("PUT", "/v1/databases/", &found));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accept_ranks_by_quality),
        cmocka_unit_test(a_preference_is_found_only_whole),
        cmocka_unit_test(a_tag_matches_only_whole),
        cmocka_unit_test(a_route_yields_its_segments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
