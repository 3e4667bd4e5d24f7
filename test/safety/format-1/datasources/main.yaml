apiVersion: 1
datasources:
  - name: KEPT
    uid: kept
    type: prometheus
    url: http://kept.example:9090
    isDefault: true
    user: $__file{../tenant.txt}
    secureJsonData:
      password: ${PASSWORD}
    ignore:
      - jsonData.timeout
    checks:
      - proxy: /ready
  - name: EDITED
    uid: edited
    type: prometheus
    url: http://edited.example:9090
    jsonData:
      httpMethod: GET
    correlations:
      - targetUID: new
        label: Logs
        config:
          field: f
  - name: NEW
    uid: new
    type: loki
    url: http://new.example:9090
