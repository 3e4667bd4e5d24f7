version: 2
updates:
  # All dependencies are devDependencies, and many of them are bundled into the release.
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
    cooldown: { default-days: 7 }
    groups:
      aws-sdk: { patterns: ['@aws-sdk/*'] }
      small-updates: { update-types: [minor, patch] }
    ignore:
      # The types follow the oldest Node that grafsync runs on.
      - { dependency-name: '@types/node', update-types: ['version-update:semver-major'] }
  - package-ecosystem: github-actions
    directory: /
    schedule: { interval: monthly }
    groups:
      actions: { patterns: ['*'] }
  - package-ecosystem: docker
    directory: /
    schedule: { interval: monthly }
