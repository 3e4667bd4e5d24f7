# Runs what grafsync assumes of Grafana's API against real servers. `npm test` runs the same suite on the sandbox.
name: contract

on:
  workflow_dispatch:
  schedule:
    - cron: '17 4 * * 1'
  pull_request:
    paths:
      - .github/workflows/contract.yml
      - src/reconcile/doctor/**
      - src/sandbox/**
      - test/contract/**

permissions:
  contents: read

jobs:
  contract:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    strategy:
      fail-fast: false
      matrix:
        grafana: ['9.4.7', '10.4.1', '12.4.0', '13.0.1']
    services:
      grafana:
        image: grafana/grafana:${{ matrix.grafana }}
        ports:
          - 3000:3000
    env:
      CONTRACT_GRAFANA_URL: http://127.0.0.1:3000
      CONTRACT_GRAFANA_AUTH: admin:admin
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: npm ci
      - name: Wait for Grafana
        run: curl --fail --silent --show-error --retry 60 --retry-delay 2 --retry-all-errors "$CONTRACT_GRAFANA_URL/api/health"
      - run: npx vitest run test/contract
