apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: ingest
  labels:
    app.kubernetes.io/name: ingest
spec:
  scaleTargetRef:
    name: ingest
  minReplicaCount: 1
  # Lag also grows when PostgreSQL is the limit, or is down, and more workers then only add connections.
  maxReplicaCount: 6
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: kafka.kafka.svc:9092
        topic: meter-readings
        consumerGroup: ingest-meters
        # For each worker. Kafka hears of a commit about a second later, so a busy worker that keeps up still shows lag.
        lagThreshold: "500000"
        offsetResetPolicy: earliest
