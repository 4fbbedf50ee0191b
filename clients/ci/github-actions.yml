# A schedulability gate for GitHub Actions. Copy it to .github/workflows/.
#
# It needs a runner that has mmoctl and reaches mmod; the variable MMO_SERVER; the secrets MMO_TOKEN
# (role solve) and MMO_ADMIN_TOKEN; and two files in the repository, the second made with:
#   mmoctl allocate timing/tasks.csv --database zcu102-sim --save timing/allocation.json
name: Schedulability

on:
  push:
  schedule:
    # Profiles change even when the code does not.
    - cron: "17 4 * * *"

permissions:
  contents: read

env:
  MMO_SERVER: ${{ vars.MMO_SERVER }}
  DATABASE: zcu102-sim

jobs:
  gate:
    runs-on: self-hosted
    env:
      MMO_TOKEN: ${{ secrets.MMO_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - name: Check the allocation against today's profiles
        run: >
          mmoctl check timing/tasks.csv --database "$DATABASE"
          --allocation timing/allocation.json --junit schedulability.xml
      - name: Propose a repair
        if: failure()
        run: >
          mmoctl allocate timing/tasks.csv --database "$DATABASE"
          --previous timing/allocation.json --save repaired-allocation.json
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: schedulability
          path: |
            schedulability.xml
            repaired-allocation.json

  deploy:
    needs: gate
    if: github.ref_name == github.event.repository.default_branch
    runs-on: self-hosted
    env:
      MMO_TOKEN: ${{ secrets.MMO_ADMIN_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - name: Have mmod check it again at every upload
        run: >
          mmoctl deployment put "$DATABASE" production timing/tasks.csv
          --allocation timing/allocation.json
