# yaml-language-server: $schema=../../schemas/datasources.schema.json
apiVersion: 1
datasources:
  - name: Orders
    uid: orders
    type: grafana-postgresql-datasource
    url: orders.db.example:5432
    user: grafana
    jsonData:
      database: orders
      sslmode: require
      maxOpenConns: 10
    secureJsonData:
      # Or, from a store: $__secretsmanager{prod/orders#password}
      password: ${ORDERS_PASSWORD}
    ignore: [jsonData.maxOpenConns]
    protect: true
    checks:
      - query: { rawSql: SELECT 1, format: table }
        minRows: 1

  - name: Graphite
    uid: graphite
    type: graphite
    url: https://graphite.example
    basicAuth: true
    basicAuthUser: grafana
    jsonData:
      graphiteVersion: "1.1"
    secureJsonData:
      basicAuthPassword: ${GRAPHITE_PASSWORD}
