/* The daemon's token file. */
#include "api/tokens.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    tokens *known;
    mmo_error error;
    if (tokens_parse((const char *)data, size, &known, &error)) {
        require_message(&error);
        return 0;
    }
    require(tokens_role(known, "", 0) == ROLE_NONE);
    require(tokens_role(known, "two words", 9) == ROLE_NONE);
    tokens_destroy(known);
    return 0;
}
