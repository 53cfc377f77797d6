apiVersion: apps/v1
kind: Deployment
metadata:
  name: ingest
spec:
  replicas: 1
  strategy:
    # The inbox attaches to one node at a time.
    type: Recreate
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # Service links would set INGEST_* variables, which are settings.
      enableServiceLinks: false
      # A worker stops within ten seconds. Killing it loses nothing, but its work then waits for a time-out.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: ingest
          image: ingest
          args: [run, --config, /etc/ingest/ingest.yaml]
          env:
            - name: INGEST_LISTEN
              value: 0.0.0.0:9464
            - name: INGEST_DB
              valueFrom:
                secretKeyRef: {name: ingest-database, key: url}
            # Without this Secret, the status page stays off.
            - name: INGEST_STATUS_TOKEN
              valueFrom:
                secretKeyRef: {name: ingest-status, key: token, optional: true}
          ports:
            - {name: http, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # /healthz stays good through an outage of the database or of Kafka, which a restart would not mend.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            # The limit of cores also sets the number of decoders and connections.
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/ingest, readOnly: true}
            - {name: layouts, mountPath: /layouts, readOnly: true}
            - {name: inbox, mountPath: /inbox}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: settings
          configMap: {name: ingest-settings}
        - name: layouts
          configMap: {name: ingest-layouts}
        - name: inbox
          persistentVolumeClaim: {claimName: ingest-inbox}
        - name: scratch
          emptyDir: {sizeLimit: 2Gi}
