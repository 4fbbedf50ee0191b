# A schedulability gate for GitLab CI. Copy it to .gitlab-ci.yml, or include it from there.
#
# It needs a runner that has mmoctl and reaches mmod; the variables MMO_SERVER, MMO_TOKEN (role
# solve) and MMO_ADMIN_TOKEN (protected); and two files in the repository, the second made with:
#   mmoctl allocate timing/tasks.csv --database zcu102-sim --save timing/allocation.json
variables:
  DATABASE: zcu102-sim

gate:
  stage: test
  script:
    - >
      mmoctl check timing/tasks.csv --database "$DATABASE"
      --allocation timing/allocation.json --junit schedulability.xml
  after_script:
    - >
      [ "$CI_JOB_STATUS" != failed ] ||
      mmoctl allocate timing/tasks.csv --database "$DATABASE"
      --previous timing/allocation.json --save repaired-allocation.json
  artifacts:
    when: always
    paths:
      - repaired-allocation.json
    reports:
      junit: schedulability.xml

# From here on, mmod checks the allocation again at every upload.
deploy:
  stage: deploy
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - >
      MMO_TOKEN="$MMO_ADMIN_TOKEN"
      mmoctl deployment put "$DATABASE" production timing/tasks.csv
      --allocation timing/allocation.json
