# docs/operations.md says what to do about each.
groups:
  - name: ingest
    rules:
      - alert: IngestDown
        expr: up{job="ingest"} == 0 or absent(up{job="ingest"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A worker does not answer, or there is none.

      - alert: IngestPipelineFailed
        expr: max by (pipeline) (ingest_pipeline_state{state="failed"}) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pipeline }} has stopped and needs a person. Its log says why."

      - alert: IngestPipelineWaiting
        expr: max by (pipeline) (ingest_pipeline_state{state="waiting"}) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} is waiting for its database, brokers or folder. /readyz says which."

      - alert: IngestStalled
        expr: |
          (max by (pipeline) (ingest_backlog_files) > 0 or sum by (pipeline) (ingest_kafka_lag) > 0)
          and min by (pipeline) (ingest_last_commit_age_seconds) > 600
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pipeline }} has input waiting, and commits nothing."

      - alert: IngestRejecting
        expr: |
          sum by (pipeline) (rate(ingest_bytes_total{outcome="rejected"}[15m]))
          / sum by (pipeline) (rate(ingest_bytes_total[15m])) > 0.01
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} rejects {{ $value | humanizePercentage }} of its bytes."

      - alert: IngestFileFailed
        expr: sum by (pipeline) (increase(ingest_files_total{outcome="failed"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} could not load a file."

      - alert: IngestKafkaLagGrowing
        expr: |
          sum by (pipeline) (ingest_kafka_lag) > 100000
          and sum by (pipeline) (ingest_kafka_lag) > sum by (pipeline) (ingest_kafka_lag offset 10m)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} is falling behind its topics."

      - alert: IngestKafkaOffsetsLost
        expr: sum by (pipeline) (increase(ingest_kafka_lost_offsets_total[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pipeline }} has lost offsets to retention or truncation."

      - alert: IngestSlowCommits
        expr: histogram_quantile(0.95, sum by (pipeline, le) (rate(ingest_commit_duration_seconds_bucket[10m]))) > 5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} takes over five seconds to store a batch."
