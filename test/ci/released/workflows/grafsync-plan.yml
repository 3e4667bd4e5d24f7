# Comments on each pull request with what merging it would change in Grafana.
name: grafsync plan

on: pull_request

# The pull request's own group: a plan never holds up an apply, or takes its place in the queue.
concurrency:
  group: grafsync-plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

permissions: {}

jobs:
  workspaces:
    # A fork's run gets no credentials to plan with.
    if: github.event.pull_request.head.repo.full_name == github.repository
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

  plan:
    needs: workspaces
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix: ${{ fromJSON(needs.workspaces.outputs.matrix) }}
    permissions:
      contents: read
      id-token: write # for AWS
      pull-requests: write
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
          command: plan
          working-directory: ${{ vars.GRAFSYNC_DIRECTORY }}
          workspace: ${{ matrix.workspace }}
          skip-secrets: true
        env:
          GRAFANA_URL: ${{ vars.GRAFANA_URL }}
          GRAFANA_TOKEN: ${{ secrets.GRAFANA_TOKEN }}
