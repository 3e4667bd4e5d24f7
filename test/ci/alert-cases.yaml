# For `promtool test rules`.
rule_files: [../../examples/ci/prometheus-alerts.yaml]
evaluation_interval: 5m
tests:
  - name: what lasts two runs fires, and what lasts one does not
    interval: 5m
    input_series:
      - { series: 'grafsync_drift{workspace="prod"}', values: 1x12 }
      - { series: 'grafsync_drift{workspace="staging"}', values: 1x5 0x6 }
      - { series: 'grafsync_run_success{workspace="prod"}', values: 1x12 }
      - { series: 'grafsync_run_success{workspace="lab"}', values: 0x12 }
      - { series: 'grafsync_failed_checks{workspace="prod"}', values: 2x12 }
      - { series: 'grafsync_failed_checks{workspace="staging"}', values: 0x12 }
    alert_rule_test:
      - { eval_time: 25m, alertname: GrafsyncDrift }
      - eval_time: 50m
        alertname: GrafsyncDrift
        exp_alerts:
          - exp_labels: { workspace: prod, severity: warning }
            exp_annotations:
              summary: The data sources of prod differ from git.
              description: Run "grafsync plan" to see how. Then apply, or commit the change.
      - eval_time: 50m
        alertname: GrafsyncRunFailing
        exp_alerts:
          - exp_labels: { workspace: lab, severity: warning }
            exp_annotations:
              summary: grafsync fails for lab.
              description: Drift may go unseen. The job's log has the error.
      - eval_time: 50m
        alertname: GrafsyncChecksFailing
        exp_alerts:
          - exp_labels: { workspace: prod, severity: warning }
            exp_annotations:
              summary: Data sources of prod fail their checks.
              description: Run "grafsync check" to see which.

  - name: a broken grafsync.yaml names no workspace
    interval: 5m
    input_series:
      - { series: grafsync_run_success, values: 0x12 }
    alert_rule_test:
      - eval_time: 50m
        alertname: GrafsyncRunFailing
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: grafsync fails for every workspace.
              description: Drift may go unseen. The job's log has the error.

  - name: the job stops, and its last values stay
    interval: 5m
    input_series:
      - { series: 'grafsync_last_run_timestamp_seconds{workspace="prod"}', values: 0x30 }
    alert_rule_test:
      - { eval_time: 115m, alertname: GrafsyncNotRunning }
      - { eval_time: 125m, alertname: GrafsyncMetricsMissing }
      - eval_time: 125m
        alertname: GrafsyncNotRunning
        exp_alerts:
          - exp_labels: { workspace: prod, severity: warning }
            exp_annotations:
              summary: grafsync has not looked at prod for two hours.
              description: Check the schedule, and the job's log.

  - name: the metrics never arrive
    interval: 5m
    alert_rule_test:
      - eval_time: 125m
        alertname: GrafsyncMetricsMissing
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Prometheus has no metrics from grafsync.
              description: Check the job, and the Pushgateway or textfile collector.
