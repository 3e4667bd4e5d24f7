name: grafsync
description: Plan, apply and watch for drift in the data sources of Grafana.

inputs:
  command:
    description: plan, apply or drift; or workspaces, which only sets the output "matrix".
    required: true
  working-directory:
    description: The folder that holds grafsync.yaml.
    default: .
  config:
    description: The settings file, if it is not grafsync.yaml.
  workspace:
    description: Names or globs, separated by white space. All workspaces if empty.
  target:
    description: Uids or globs, separated by white space. Only these data sources' changes are kept.
  strict:
    description: Fail on warnings.
    default: 'false'
  skip-secrets:
    description: For plan and drift. Read no secret, and compare only which ones are set.
    default: 'false'
  preflight:
    description: For apply. First try each new configuration on a temporary data source.
    default: 'false'
  verify:
    description: For apply and drift. Also run the checks.
    default: 'false'
  verify-all:
    description: For apply. Afterwards check every declared data source, so that what an earlier run broke still fails the step.
    default: 'false'
  rollback:
    description: For apply with verify. Restore the settings of a data source that passed its checks before and fails now.
    default: 'false'
  fail-on-unmanaged:
    description: For drift. Count data sources that are neither declared nor ours.
    default: 'false'
  take-over:
    description: Claim another owner's data sources, or their default.
    default: 'false'
  max-deletes:
    description: The most deletes in one workspace. 5 if empty.
  allow-empty:
    description: Delete even though nothing is declared.
    default: 'false'
  allow-in-use:
    description: Delete even what is in use, or of unknown usage.
    default: 'false'
  unset-empty:
    description: Take an empty variable for one that is not set, since that is how GitHub hands over what it lacks.
    default: 'false'
  stages:
    description: For plan. The workspaces that the apply workflow knows, each with those before it, as JSON. The plan warns if grafsync.yaml has others.
  variables:
    description: For plan. The variables that the workflows pass, by job, as JSON. The plan warns if the files need others.
  branch:
    description: For apply. The branch whose tip the checkout must be. The repository's default branch if empty.
  comment:
    description: For plan. Keep one comment on the pull request up to date.
    default: 'true'
  issue:
    description: For drift. Keep one issue open while there is drift.
    default: 'true'
  fail-on-drift:
    description: For drift. Fail the step on drift. An error always fails it.
    default: 'true'
  key:
    description: Tells this job's comment or issue from other jobs'. Made of working-directory, config and workspace if empty.
  github-token:
    description: The token for GitHub's API.
    default: ${{ github.token }}
  bot-login:
    description: The login that github-token posts as, if it is an app's.
    default: github-actions[bot]

outputs:
  exit-code:
    description: 0, 1 for an error, or 2 for drift.
    value: ${{ steps.grafsync.outputs.exit-code }}
  changes:
    description: Whether there was anything to create, update, delete or adopt. Empty after an error.
    value: ${{ steps.grafsync.outputs.changes }}
  drift:
    description: Whether Grafana differed from git when it was read. Empty after an error.
    value: ${{ steps.grafsync.outputs.drift }}
  report-file:
    description: The path of the report, as --format json prints it.
    value: ${{ steps.grafsync.outputs.report-file }}
  commit:
    description: From apply, the commit that was checked out, for the next stage to check out.
    value: ${{ steps.grafsync.outputs.commit }}
  matrix:
    description: From the command workspaces, a job matrix with one "workspace" each.
    value: ${{ steps.grafsync.outputs.matrix }}

runs:
  using: composite
  steps:
    - name: Build grafsync
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        if [ -f dist/action.js ]; then exit 0; fi
        # This step inherits the caller's env, credentials included. The build gets only what finds the registry.
        kept=()
        for name in PATH HOME TMPDIR NODE_EXTRA_CA_CERTS {HTTPS,HTTP,NO}_PROXY {https,http,no}_proxy \
          NPM_CONFIG_{REGISTRY,USERCONFIG} npm_config_{registry,userconfig}; do
          if [ -n "${!name:-}" ]; then kept+=("$name=${!name}"); fi
        done
        env -i "${kept[@]}" npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
        env -i "${kept[@]}" npm run --silent build

    - name: Run grafsync
      id: grafsync
      shell: bash
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_WORKSPACE: ${{ inputs.workspace }}
        INPUT_TARGET: ${{ inputs.target }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_SKIP_SECRETS: ${{ inputs.skip-secrets }}
        INPUT_PREFLIGHT: ${{ inputs.preflight }}
        INPUT_VERIFY: ${{ inputs.verify }}
        INPUT_VERIFY_ALL: ${{ inputs.verify-all }}
        INPUT_ROLLBACK: ${{ inputs.rollback }}
        INPUT_FAIL_ON_UNMANAGED: ${{ inputs.fail-on-unmanaged }}
        INPUT_TAKE_OVER: ${{ inputs.take-over }}
        INPUT_MAX_DELETES: ${{ inputs.max-deletes }}
        INPUT_ALLOW_EMPTY: ${{ inputs.allow-empty }}
        INPUT_ALLOW_IN_USE: ${{ inputs.allow-in-use }}
        INPUT_UNSET_EMPTY: ${{ inputs.unset-empty }}
        INPUT_STAGES: ${{ inputs.stages }}
        INPUT_VARIABLES: ${{ inputs.variables }}
        INPUT_BRANCH: ${{ inputs.branch }}
        INPUT_COMMENT: ${{ inputs.comment }}
        INPUT_ISSUE: ${{ inputs.issue }}
        INPUT_FAIL_ON_DRIFT: ${{ inputs.fail-on-drift }}
        INPUT_KEY: ${{ inputs.key }}
        INPUT_GITHUB_TOKEN: ${{ inputs.github-token }}
        INPUT_BOT_LOGIN: ${{ inputs.bot-login }}
      # Without exec, the signals of a cancelled job would stop at the shell.
      run: exec node "$GITHUB_ACTION_PATH/dist/action.js"
