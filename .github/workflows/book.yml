name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  quick:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {system: windows-latest, python: "3.13"}
          - {system: macos-latest, python: "3.13"}
          - {system: ubuntu-latest, python: "3.x"}  # the newest release
    runs-on: ${{ matrix.system }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
          cache: pip
      - run: python -m pip install -r requirements.txt -e ".[test]"
      - run: python -m pytest -n logical --quick

  # Off until the repository asks for it: see "Publishing" in CONTRIBUTING.md.
  publish:
    if: vars.PUBLISH == 'true' && github.ref == 'refs/heads/main'
    needs: check
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
