#include "page/page.h"

#include <string.h>

static const page_asset ASSETS[] = {
#include "page/assets.inc"
};

const page_asset *page_find(const char *path)
{
    for (size_t i = 0; i < sizeof ASSETS / sizeof *ASSETS; i++)
        if (strcmp(ASSETS[i].path, path) == 0)
            return &ASSETS[i];
    return NULL;
}
