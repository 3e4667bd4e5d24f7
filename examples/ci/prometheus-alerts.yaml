# For the series of `grafsync drift --format prometheus`. The times suit a run every 30 minutes.
groups:
  - name: grafsync
    rules:
      - alert: GrafsyncDrift
        expr: grafsync_drift == 1
        # Two runs in a row, so that a merge whose apply is still under way does not count.
        for: 45m
        labels:
          severity: warning
        annotations:
          summary: The data sources of {{ $labels.workspace }} differ from git.
          description: Run "grafsync plan" to see how. Then apply, or commit the change.

      - alert: GrafsyncRunFailing
        expr: grafsync_run_success == 0
        for: 45m
        labels:
          severity: warning
        annotations:
          summary: grafsync fails for {{ or $labels.workspace "every workspace" }}.
          description: Drift may go unseen. The job's log has the error.

      # Only with --verify.
      - alert: GrafsyncChecksFailing
        expr: grafsync_failed_checks > 0
        for: 45m
        labels:
          severity: warning
        annotations:
          summary: Data sources of {{ $labels.workspace }} fail their checks.
          description: Run "grafsync check" to see which.

      # A Pushgateway or a text file goes on serving the last run's values.
      - alert: GrafsyncNotRunning
        expr: time() - grafsync_last_run_timestamp_seconds > 2 * 3600
        labels:
          severity: warning
        annotations:
          summary: grafsync has not looked at {{ or $labels.workspace "any workspace" }} for two hours.
          description: Check the schedule, and the job's log.

      - alert: GrafsyncMetricsMissing
        expr: absent(grafsync_last_run_timestamp_seconds)
        for: 2h
        labels:
          severity: warning
        annotations:
          summary: Prometheus has no metrics from grafsync.
          description: Check the job, and the Pushgateway or textfile collector.
