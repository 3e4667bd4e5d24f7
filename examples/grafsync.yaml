# yaml-language-server: $schema=../schemas/config.schema.json
owner: platform-team
prune: true
sources: [datasources]
