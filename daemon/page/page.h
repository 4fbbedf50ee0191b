/* The web page: the files of clients/web, as the build embeds them. */
#ifndef MMOD_PAGE_PAGE_H
#define MMOD_PAGE_PAGE_H

#include <stddef.h>

/* The Content-Security-Policy. The page loads and calls nothing but this daemon, and the browser
 * refuses it every way of turning a string into markup or code. */
#define PAGE_POLICY                                                                                \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "                    \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "            \
    "require-trusted-types-for 'script'; trusted-types 'none'"

typedef struct {
    const char *path; /* "/", or "/page/FOLDER/FILE" */
    const char *type;
    const unsigned char *bytes;
    size_t size;
} page_asset;

/* NULL if the page has no such file. Any thread may call it. */
const page_asset *page_find(const char *path);

#endif
