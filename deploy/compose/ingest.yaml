pipelines:
  files:
    layout: /layouts/fixed.ksy
    watch: /inbox
    # File events do not cross every kind of bind mount.
    scan-only: true
  events:
    layout: /layouts/tagged.ksy
    type: frame
    kafka: kafka:9092
    topic: events
