# Written by "grafsync init --ci github", which rewrites it for as long as it is unedited (9f069fa22788).
# Keeps an issue open while Grafana differs from git.
name: grafsync drift

on:
  schedule:
    - cron: '23 */6 * * *'
  workflow_dispatch:

# Two runs at once could each open an issue.
concurrency:
  group: grafsync-drift

permissions: {}

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      id-token: write # for AWS
      issues: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - if: vars.AWS_PLAN_ROLE != ''
        uses: aws-actions/configure-aws-credentials@v6
        with:
          role-to-assume: ${{ vars.AWS_PLAN_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - id: grafsync
        uses: ./.grafsync
        with:
          command: drift
          skip-secrets: true
          # The issue reports drift, so a failed run always means an error.
          fail-on-drift: false
          unset-empty: true
        env:
          DEV_TOKEN: ${{ secrets.DEV_TOKEN }}
          DOMAIN: ${{ vars.DOMAIN }}
