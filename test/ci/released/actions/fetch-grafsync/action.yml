# "uses" takes no variable, so the workflows fetch grafsync's action and then use it as ./.grafsync/action.
name: Fetch grafsync
description: Puts Node on the PATH, and grafsync in .grafsync/action.

inputs:
  url:
    description: The git URL of a copy of grafsync.
    required: true
  ref:
    description: A full commit id, or a tag.
    required: true

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 22
    - shell: bash
      env:
        URL: ${{ inputs.url }}
        REF: ${{ inputs.ref }}
      run: |
        : "${URL:?Set the repository variable GRAFSYNC_GIT_URL.}" "${REF:?Set the repository variable GRAFSYNC_REF.}"
        rm -rf .grafsync/action
        git init --quiet .grafsync/action
        git -C .grafsync/action fetch --quiet --depth 1 -- "$URL" "$REF"
        git -C .grafsync/action checkout --quiet FETCH_HEAD
