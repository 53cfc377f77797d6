apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: ingest-inbox
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
