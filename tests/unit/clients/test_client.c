/* The parts of the client that need no daemon; tests/system/test_mmoctl*.py cover the rest. */
#include "http/settings.h"
#include "unit/formats/expect.h"

#include <stdlib.h>
#include <unistd.h>

static void servers_become_urls(void **state)
{
    (void)state;
    static const example accepted[] = {{"lab:8642", "http://lab:8642"},
                                       {"https://lab/mmod//", "https://lab/mmod"},
                                       {"[::1]:1", "http://[::1]:1"}};
    static const example refused[] = {{"file:///tmp", "not a URL"},
                                      {"", "not a URL"},
                                      {"lab:port", "not a URL"},
                                      {"http://lab?x", "not a URL"},
                                      {"http://me:pw@lab", "use a token"}};
    mmo_buffer url = {0};
    mmo_error error;
    for (size_t i = 0; i < COUNT(accepted); i++) {
        expect_ok(
            mmo_settings_url(&(mmo_client_settings){.server = accepted[i].input}, &url, &error),
            &error, accepted[i].input);
        expect_text(&url, accepted[i]);
    }
    for (size_t i = 0; i < COUNT(refused); i++) {
        expect_refusal(
            mmo_settings_url(&(mmo_client_settings){.server = refused[i].input}, &url, &error),
            &error, refused[i]);
        mmo_buffer_clear(&url);
    }
}

static mmo_code header_from_file(const char *contents, mmo_buffer *header, mmo_error *error)
{
    char path[] = "/tmp/mmo-token-XXXXXX";
    int file = mkstemp(path);
    assert_int_equal(write(file, contents, strlen(contents)), strlen(contents));
    close(file);
    mmo_code code =
        mmo_settings_authorization(&(mmo_client_settings){.token_file = path}, header, error);
    unlink(path);
    return code;
}

static void a_token_file_holds_one_token(void **state)
{
    (void)state;
    static const char *const accepted[] = {"s3cret", "\xef\xbb\xbf s3cret \r\n",
                                           "# lab\nupload\ts3cret\n\n"};
    static const example refused[] = {{"", "one token"},
                                      {"solve s3cret\nadmin s3cret2\n", "several tokens"},
                                      {"a s3cret c", "one token"},
                                      {"s3cret\u00e9", "ASCII"}};
    mmo_buffer header = {0};
    mmo_error error;
    for (size_t i = 0; i < COUNT(accepted); i++) {
        expect_ok(header_from_file(accepted[i], &header, &error), &error, accepted[i]);
        expect_text(&header, (example){accepted[i], "Authorization: Bearer s3cret"});
    }
    for (size_t i = 0; i < COUNT(refused); i++) {
        expect_refusal(header_from_file(refused[i].input, &header, &error), &error, refused[i]);
        assert_null(strstr(error.message, "s3cret"));
    }
}

static void statuses_say_whether_to_try_again(void **state)
{
    (void)state;
    static const struct {
        long status;
        mmo_code code;
    } cases[] = {{201, MMO_OK},      {302, MMO_FAILED},     {401, MMO_FAILED},
                 {404, MMO_INVALID}, {422, MMO_INVALID},    {429, MMO_UNAVAILABLE},
                 {501, MMO_FAILED},  {503, MMO_UNAVAILABLE}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        mmo_response response = {.status = cases[i].status,
                                 .json = json_pack("{ss}", "detail", "no\033")};
        mmo_error error = {.message = "no\\x1b"};
        assert_int_equal(mmo_response_status(&response, &error), cases[i].code);
        assert_memory_equal(error.message, "no\\x1b", 6);
        mmo_response_clear(&response);
    }
}

static void a_name_stays_one_part_of_a_url(void **state)
{
    (void)state;
    static const example cases[] = {
        {"a/b?c=\u00e9+", "a%2Fb%3Fc%3D%C3%A9%2B"}, {"..", "%2E%2E"}, {"x.y-z", "x.y-z"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        mmo_buffer part = {0};
        mmo_buffer_url_part(&part, cases[i].input);
        expect_text(&part, cases[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(servers_become_urls),
        cmocka_unit_test(a_token_file_holds_one_token),
        cmocka_unit_test(statuses_say_whether_to_try_again),
        cmocka_unit_test(a_name_stays_one_part_of_a_url),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
