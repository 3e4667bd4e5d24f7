name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          # .ci/run builds the last release from history.
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: "20.20"
      - run: bash .ci/run
