# Looks for drift every 30 minutes and sends the metrics to a Pushgateway. It runs the repository's own copy of
# grafsync, which "grafsync init --ci" puts in .grafsync/, and reads two Secrets:
#   grafsync-sources   REPOSITORY_URL, the git URL of the repository with grafsync.yaml
#   grafsync           PUSHGATEWAY_URL, and GRAFANA_URL and GRAFANA_TOKEN or whatever else grafsync.yaml refers to
apiVersion: v1
kind: ServiceAccount
metadata:
  # For Amazon Managed Grafana, bind an IAM role to this account.
  name: grafsync
automountServiceAccountToken: false
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: grafsync-drift
spec:
  schedule: '*/30 * * * *'
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 0
      activeDeadlineSeconds: 900
      template:
        metadata:
          annotations:
            # Otherwise EKS gives the IAM role to every container.
            eks.amazonaws.com/skip-containers: fetch
        spec:
          serviceAccountName: grafsync
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            fsGroup: 1000
            seccompProfile: { type: RuntimeDefault }
          volumes:
            - { name: job, emptyDir: {} }
          initContainers:
            # Apart from the run, so that git never has Grafana's token, nor grafsync the repository's.
            - name: fetch
              image: node:24
              workingDir: /job
              volumeMounts:
                - { name: job, mountPath: /job }
              envFrom:
                - secretRef: { name: grafsync-sources }
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
              command: [sh, -ec]
              args:
                - git clone --quiet --depth 1 -- "$REPOSITORY_URL" repository
          containers:
            - name: drift
              image: node:24
              workingDir: /job
              volumeMounts:
                - { name: job, mountPath: /job }
              envFrom:
                - secretRef: { name: grafsync }
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
                readOnlyRootFilesystem: true
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 512Mi }
              command: [sh, -ec]
              args:
                - |
                  cd repository
                  node .grafsync/grafsync.cjs drift --skip-secrets --format prometheus > ../metrics.prom &
                  run=$!
                  # Only this shell is told when the pod stops, and grafsync may have a token to delete.
                  trap 'kill "$run"; wait "$run"; exit 1' TERM
                  status=0
                  wait "$run" || status=$?
                  # PUT replaces the whole group, so that a workspace that could not be read keeps no old series.
                  curl --fail --silent --show-error --request PUT --data-binary @../metrics.prom \
                    "$PUSHGATEWAY_URL/metrics/job/grafsync"
                  # Drift is for the alert to report. Only an error fails the Job.
                  [ "$status" = 0 ] || [ "$status" = 2 ]
