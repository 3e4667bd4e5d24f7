# Follows a branch and repairs drift. Build the image from grafsync's Dockerfile, and make two Secrets:
#   grafsync       GRAFSYNC_FINGERPRINT_KEY, and the tokens and variables that grafsync.yaml refers to
#   grafsync-git   credentials: one line, https://USER:TOKEN@git.example, with a token that can only read
apiVersion: v1
kind: ServiceAccount
metadata:
  # It needs no rights in the cluster. For Amazon Managed Grafana, bind an IAM role to it.
  name: grafsync
automountServiceAccountToken: false
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: grafsync-watch
spec:
  # Two at different commits would undo each other's writes, so the old one stops before the new one starts.
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: grafsync, app.kubernetes.io/instance: grafsync-watch }
  template:
    metadata:
      labels: { app.kubernetes.io/name: grafsync, app.kubernetes.io/instance: grafsync-watch }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '9464' }
    spec:
      serviceAccountName: grafsync
      enableServiceLinks: false
      # For requests in flight to finish, and a token to be deleted.
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: tmp, emptyDir: { sizeLimit: 1Gi } }
        - { name: git, secret: { secretName: grafsync-git } }
      containers:
        - name: watch
          image: registry.example/grafsync:0.2.0
          args:
            - watch
            - --git=https://git.example/platform/grafana.git
            - --ref=main
            # For a larger fleet, copy the Deployment under other names, and give each its share.
            - --workspace=*
            - --listen=0.0.0.0:9464
            # Without these two it only reports.
            - --apply
            - --verify
          envFrom:
            - secretRef: { name: grafsync }
          env:
            # Git reads the file each time, so a rotated token needs no restart.
            - { name: GIT_CONFIG_COUNT, value: '1' }
            - { name: GIT_CONFIG_KEY_0, value: credential.helper }
            - name: GIT_CONFIG_VALUE_0
              value: '!f() { [ "$1" != get ] || git credential-store --file=/etc/grafsync-git/credentials get; }; f'
          ports:
            - { name: http, containerPort: 9464 }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: git, mountPath: /etc/grafsync-git, readOnly: true }
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 30
            timeoutSeconds: 10
            failureThreshold: 5
          # Ready once the first pass has ended, whatever it found.
          readinessProbe:
            httpGet: { path: /metrics, port: http }
            periodSeconds: 15
            timeoutSeconds: 10
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            readOnlyRootFilesystem: true
---
# The page has no sign-in, so only Prometheus may reach it. People use kubectl port-forward.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: grafsync-watch
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: grafsync }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports:
        - { port: http }
