# For the series of `grafsync watch`, scraped as the job "grafsync". The times suit the default intervals.
groups:
  - name: grafsync-watch
    rules:
      - alert: GrafsyncDrift
        expr: grafsync_drift == 1 unless grafsync_paused == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The data sources of {{ $labels.workspace }} differ from git.
          description: The page shows how, and what stands in the way of a repair.

      - alert: GrafsyncFailing
        expr: grafsync_run_success == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: grafsync fails for {{ or $labels.workspace "every workspace" }}.
          description: A commit may be broken, Grafana out of reach, or a check failing. The page has the error.

      - alert: GrafsyncGitUnreadable
        expr: grafsync_git_up == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: grafsync cannot read the branch that it follows.
          description: It goes on with the last commit that it got, and misses new ones.

      - alert: GrafsyncContested
        expr: grafsync_contested_sources > 0
        labels:
          severity: warning
        annotations:
          summary: Someone keeps reverting data sources of {{ $labels.workspace }}.
          description: Find who else writes them. Commit their change, or ignore the field.

      - alert: GrafsyncHeld
        expr: grafsync_held == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Changes for {{ $labels.workspace }} wait for an earlier workspace.
          description: A rotated secret may be among them, which shows as no drift. The page says what they wait for.

      - alert: GrafsyncPausedForLong
        expr: grafsync_paused == 1
        for: 24h
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.workspace }} has been paused for a day.'
          description: Drift is not repaired there, and raises no alert.

      - alert: GrafsyncStalled
        expr: time() - max by (job, instance) (grafsync_last_run_timestamp_seconds) > 1800
        labels:
          severity: warning
        annotations:
          summary: grafsync has finished no look for half an hour.
          description: Check its log. Files that never stop changing have this effect too.

      - alert: GrafsyncDown
        expr: up{job="grafsync"} == 0 or absent(up{job="grafsync"})
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Prometheus cannot scrape grafsync.
          description: Drift goes unseen. Check the pod.
