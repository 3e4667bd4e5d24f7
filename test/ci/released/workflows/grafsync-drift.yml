# Keeps an issue open for each workspace that differs from git.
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
  workspaces:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
    outputs:
      matrix: ${{ steps.list.outputs.matrix }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: ./.github/actions/fetch-grafsync
        with:
          url: ${{ secrets.GRAFSYNC_GIT_URL || vars.GRAFSYNC_GIT_URL }}
          ref: ${{ vars.GRAFSYNC_REF }}
      - id: list
        uses: ./.grafsync/action
        with:
          command: workspaces
          working-directory: ${{ vars.GRAFSYNC_DIRECTORY }}

  drift:
    needs: workspaces
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix: ${{ fromJSON(needs.workspaces.outputs.matrix) }}
    permissions:
      contents: read
      id-token: write # for AWS
      issues: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: ./.github/actions/fetch-grafsync
        with:
          url: ${{ secrets.GRAFSYNC_GIT_URL || vars.GRAFSYNC_GIT_URL }}
          ref: ${{ vars.GRAFSYNC_REF }}
      - if: vars.AWS_PLAN_ROLE != ''
        uses: aws-actions/configure-aws-credentials@v4
        with:
          role-to-assume: ${{ vars.AWS_PLAN_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - uses: ./.grafsync/action
        with:
          command: drift
          working-directory: ${{ vars.GRAFSYNC_DIRECTORY }}
          workspace: ${{ matrix.workspace }}
          skip-secrets: true
          # The issue reports drift, so a failed run always means an error.
          fail-on-drift: false
        env:
          GRAFANA_URL: ${{ vars.GRAFANA_URL }}
          GRAFANA_TOKEN: ${{ secrets.GRAFANA_TOKEN }}
