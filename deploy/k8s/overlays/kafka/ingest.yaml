log-format: json
pipelines:
  meters:
    layout: /layouts/meter.ksy
    # scaled-object.yaml repeats these three.
    kafka: kafka.kafka.svc:9092
    topic: meter-readings
    group: ingest-meters
