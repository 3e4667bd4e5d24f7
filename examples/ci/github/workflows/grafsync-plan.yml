# Written by "grafsync init --ci github", which rewrites it for as long as it is unedited (939c0ba7bb81).
# Keeps one comment on each pull request, with what merging it would change in Grafana.
name: grafsync plan

on: pull_request

# The pull request's own group: a plan never holds up an apply, or takes its place in the queue.
concurrency:
  group: grafsync-plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

permissions: {}

jobs:
  plan:
    # A fork's run gets no credentials to plan with, and neither does Dependabot's.
    if: github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      id-token: write # for AWS
      pull-requests: write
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
          command: plan
          skip-secrets: true
          stages: '{"dev":[],"prod":["dev"]}'
          variables: '{"plan":["AWS_PLAN_ROLE","DEV_TOKEN","DOMAIN"],"apply-dev":["DEV_TOKEN","DOMAIN","GRAFSYNC_FINGERPRINT_KEY","LOKI_PASSWORD"],"apply-prod":["AWS_APPLY_ROLE","DOMAIN","GRAFSYNC_FINGERPRINT_KEY","LOKI_PASSWORD"]}'
          unset-empty: true
        env:
          DEV_TOKEN: ${{ secrets.DEV_TOKEN }}
          DOMAIN: ${{ vars.DOMAIN }}
