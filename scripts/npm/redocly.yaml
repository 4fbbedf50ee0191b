extends:
  - recommended-strict
rules:
  # The daemon runs on its user's machine, so its example server is localhost.
  no-server-example.com: off
  # The health routes and the page have no client error to describe.
  operation-4xx-response: off
  info-license: off
  info-license-strict: off
  info-license-url: off
