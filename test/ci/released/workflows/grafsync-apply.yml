# Makes Grafana match the default branch.
name: grafsync apply

# Add no paths filter. Apply refuses a commit that is no longer the tip, so every newer commit needs a run of its own.
on:
  push:
    branches: ['**']
  workflow_dispatch:

permissions: {}

jobs:
  workspaces:
    if: github.ref_name == github.event.repository.default_branch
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

  apply:
    needs: workspaces
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix: ${{ fromJSON(needs.workspaces.outputs.matrix) }}
    concurrency:
      group: grafsync-apply-${{ matrix.workspace }}
      cancel-in-progress: false
    permissions:
      contents: read
      id-token: write # for AWS
    steps:
      - uses: actions/checkout@v4
        with:
          # The tip as it is now. Only one job can wait in the group, and an older commit's may be the one left.
          ref: ${{ github.ref }}
          persist-credentials: false
      - uses: ./.github/actions/fetch-grafsync
        with:
          url: ${{ secrets.GRAFSYNC_GIT_URL || vars.GRAFSYNC_GIT_URL }}
          ref: ${{ vars.GRAFSYNC_REF }}
      - if: vars.AWS_APPLY_ROLE != ''
        uses: aws-actions/configure-aws-credentials@v4
        with:
          role-to-assume: ${{ vars.AWS_APPLY_ROLE }}
          aws-region: ${{ vars.AWS_REGION }}
      - uses: ./.grafsync/action
        with:
          command: apply
          working-directory: ${{ vars.GRAFSYNC_DIRECTORY }}
          workspace: ${{ matrix.workspace }}
        env:
          GRAFANA_URL: ${{ vars.GRAFANA_URL }}
          GRAFANA_TOKEN: ${{ secrets.GRAFANA_TOKEN }}
          GRAFSYNC_FINGERPRINT_KEY: ${{ secrets.GRAFSYNC_FINGERPRINT_KEY }}
