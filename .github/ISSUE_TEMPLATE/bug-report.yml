name: Bug report
description: grafsync did something wrong, or your Grafana differs from what it assumes
body:
  - type: textarea
    id: problem
    attributes:
      label: What happened
      description: The command that you ran, what it did, and what you expected. Leave out tokens and secrets.
    validations:
      required: true
  - type: textarea
    id: doctor
    attributes:
      label: What doctor found
      description: >-
        The output of `grafsync doctor --format json`. Add `--write` if the problem is in an apply. It holds no secret,
        host or data source name, but it does name your workspaces and files.
      render: json
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions
      description: The output of `grafsync --version` and `node --version`.
    validations:
      required: true
  - type: dropdown
    id: hosting
    attributes:
      label: Where Grafana runs
      options:
        - Amazon Managed Grafana
        - Grafana Cloud
        - Azure Managed Grafana
        - Our own servers
