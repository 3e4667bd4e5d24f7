# yaml-language-server: $schema=../../schemas/datasources.schema.json
apiVersion: 1
datasources:
  - name: Logs
    uid: logs
    type: loki
    url: https://loki.example/${STAGE}
    jsonData:
      timeout: 60
      derivedFields:
        - name: Trace
          matcherRegex: trace_id=(\w+)
          url: $${__value.raw}
          datasourceUid: traces

  - name: Traces
    uid: traces
    type: tempo
    url: https://tempo.example/${STAGE}
    jsonData:
      tracesToLogsV2:
        datasourceUid: logs
        filterByTraceID: true
      serviceMap:
        datasourceUid: metrics
