# yaml-language-server: $schema=../../schemas/datasources.schema.json
# On Amazon Managed Grafana, ec2_iam_role means the workspace's own IAM role.
apiVersion: 1
datasources:
  - name: Metrics
    uid: metrics
    type: grafana-amazonprometheus-datasource
    url: https://aps-workspaces.${REGION:-eu-west-1}.amazonaws.com/workspaces/ws-example
    isDefault: true
    jsonData:
      httpMethod: POST
      sigV4Auth: true
      sigV4AuthType: ec2_iam_role
      sigV4Region: ${REGION:-eu-west-1}
      sigv4Service: aps
      exemplarTraceIdDestinations:
        - name: trace_id
          datasourceUid: traces
    checks:
      - query: { expr: up }
        minRows: 1

  - name: CloudWatch
    uid: cloudwatch
    type: cloudwatch
    jsonData:
      authType: ec2_iam_role
      defaultRegion: ${REGION:-eu-west-1}
      assumeRoleArn: arn:aws:iam::111122223333:role/grafana-read

  - name: Cost and usage
    uid: athena-costs
    type: grafana-athena-datasource
    jsonData:
      authType: ec2_iam_role
      defaultRegion: ${REGION:-eu-west-1}
      catalog: AwsDataCatalog
      database: cost_and_usage
      workgroup: grafana
