# yaml-language-server: $schema=../schemas/config.schema.json
owner: platform-team
prune: true
sources: [datasources]

vars:
  REGION: eu-west-1
  # Each gets a CloudWatch source. To add an account, add a line.
  accounts:
    - { name: payments, id: "111122223333" }
    - { name: search, id: "444455556666" }
    - { name: checkout, id: "777788889999" }
    - { name: identity, id: "123456789012", region: us-east-1 }

# Three Amazon Managed Grafana workspaces, each in an AWS account of its own.
workspaces:
  dev:
    amg: { workspaceId: g-1111111111, region: eu-west-1, serviceAccount: grafsync }
    aws: { roleArn: "arn:aws:iam::111111111111:role/grafsync" }
    vars: { STAGE: dev }
  staging:
    amg: { workspaceId: g-2222222222, region: eu-west-1, serviceAccount: grafsync }
    aws: { roleArn: "arn:aws:iam::222222222222:role/grafsync" }
    vars: { STAGE: staging }
    after: [dev]
  prod:
    amg: { workspaceId: g-3333333333, region: eu-west-1, serviceAccount: grafsync }
    aws: { roleArn: "arn:aws:iam::333333333333:role/grafsync" }
    vars: { STAGE: prod }
    after: [staging]
