# yaml-language-server: $schema=../../schemas/datasources.schema.json
apiVersion: 1
datasources:
  - name: Orders
    uid: orders
    type: grafana-postgresql-datasource
    url: orders.${STAGE}.example:5432
    user: grafana
    jsonData:
      database: orders
      sslmode: require
      maxOpenConns: 10
    secureJsonData:
      # Or, from a store: $__secretsmanager{${STAGE}/orders#password}
      password: ${ORDERS_PASSWORD_${STAGE}}
    ignore: [jsonData.maxOpenConns]
    overrides:
      prod: { protect: true, jsonData: { sslmode: verify-full } }
    checks:
      - query: { rawSql: SELECT 1, format: table }
        minRows: 1
