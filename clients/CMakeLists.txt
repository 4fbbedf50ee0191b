# The HTTP client library and mmoctl.
