# yaml-language-server: $schema=../../schemas/datasources.schema.json
# On Amazon Managed Grafana, ec2_iam_role means the workspace's own IAM role.
apiVersion: 1
datasources:
  - name: Metrics
    uid: metrics
    type: grafana-amazonprometheus-datasource
    url: https://aps-workspaces.${REGION}.amazonaws.com/workspaces/ws-${STAGE}
    isDefault: true
    jsonData:
      httpMethod: POST
      sigV4Auth: true
      sigV4AuthType: ec2_iam_role
      sigV4Region: ${REGION}
      sigv4Service: aps
      exemplarTraceIdDestinations:
        - name: trace_id
          datasourceUid: traces
    checks:
      - query: { expr: up }
        minRows: 1

  - forEach: accounts
    name: CloudWatch ${each.name}
    uid: cloudwatch-${each.name}
    type: cloudwatch
    jsonData:
      authType: ec2_iam_role
      defaultRegion: ${each.region:-${REGION}}
      assumeRoleArn: arn:aws:iam::${each.id}:role/grafana-${STAGE}

  - name: Cost and usage
    uid: athena-costs
    type: grafana-athena-datasource
    workspaces: [prod]
    jsonData:
      authType: ec2_iam_role
      defaultRegion: ${REGION}
      catalog: AwsDataCatalog
      database: cost_and_usage
      workgroup: grafana
