apiVersion: apps/v1
kind: Deployment
metadata:
  name: ingest
spec:
  # KEDA sets the number.
  replicas: null
  strategy:
    type: RollingUpdate
  template:
    spec:
      containers:
        - name: ingest
          # Optional. Its key SASL_PASSWORD, for one, becomes the property sasl.password.
          envFrom:
            - prefix: INGEST_KAFKA_OPTION_
              secretRef: {name: ingest-kafka, optional: true}
          volumeMounts:
            - {mountPath: /inbox, $patch: delete}
      volumes:
        - {name: inbox, $patch: delete}
