# Written by "grafsync init --ci github", which rewrites it for as long as it is unedited (eb1e22ac94a2).
# Makes Grafana match the default branch. A stage starts when those before it have applied and passed their checks.
name: grafsync apply

# Add no paths filter. Apply refuses a commit that is no longer the tip, so every newer commit needs a run of its own.
on:
  push:
    branches: ['**']
  workflow_dispatch:

permissions: {}

jobs:
  apply-dev:
    if: github.ref_name == github.event.repository.default_branch
    environment: dev
    concurrency:
      group: grafsync-apply-dev
      cancel-in-progress: false
    outputs:
      commit: ${{ steps.grafsync.outputs.commit }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          # The tip as it is now. Only one job can wait in the group, and an older commit's may be the one left.
          ref: ${{ github.ref }}
          persist-credentials: false
      - id: grafsync
        uses: ./.grafsync
        with:
          command: apply
          workspace: dev
          preflight: true
          verify: true
          rollback: true
          # What could not be rolled back is no change to the next run, and must fail that one too.
          verify-all: true
          unset-empty: true
        env:
          DEV_TOKEN: ${{ secrets.DEV_TOKEN }}
          DOMAIN: ${{ vars.DOMAIN }}
          GRAFSYNC_FINGERPRINT_KEY: ${{ secrets.GRAFSYNC_FINGERPRINT_KEY }}
          LOKI_PASSWORD: ${{ secrets.LOKI_PASSWORD }}

  apply-prod:
    needs: [apply-dev]
    environment: prod
    concurrency:
      group: grafsync-apply-prod
      cancel-in-progress: false
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      id-token: write # for AWS
    steps:
      - uses: actions/checkout@v7
        with:
          # The commit that passed the stage before.
          ref: ${{ needs.apply-dev.outputs.commit }}
          persist-credentials: false
      - if: vars.AWS_APPLY_ROLE != ''
        uses: aws-actions/configure-aws-credentials@v6
        with:
          role-to-assume: ${{ vars.AWS_APPLY_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - id: grafsync
        uses: ./.grafsync
        with:
          command: apply
          workspace: prod
          preflight: true
          verify: true
          rollback: true
          # What could not be rolled back is no change to the next run, and must fail that one too.
          verify-all: true
          unset-empty: true
        env:
          DOMAIN: ${{ vars.DOMAIN }}
          GRAFSYNC_FINGERPRINT_KEY: ${{ secrets.GRAFSYNC_FINGERPRINT_KEY }}
          LOKI_PASSWORD: ${{ secrets.LOKI_PASSWORD }}
