apiVersion: v1
kind: Service
metadata:
  name: ingest
spec:
  # The metrics and the status page are wanted most while a worker is not ready.
  publishNotReadyAddresses: true
  ports:
    - {name: http, port: 9464, targetPort: http}
