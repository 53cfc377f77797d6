# docs/guides/operations.md says what to do about each.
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

      # Looking back a minute keeps a moment's relief, as when a worker joins its group again, from resetting the clock.
      - alert: IngestPipelineSilent
        expr: max by (pipeline, reason) (max_over_time(ingest_pipeline_silent[1m])) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pipeline }} gets no rows from its source, or from a part of it: {{ $labels.reason }}."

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

      # A worker often counts these in its first seconds, before any scrape, and increase() misses that. So the second
      # part finds a counter that is new, and the third one that came back from a restart at its old value.
      - alert: IngestFileFailed
        expr: |
          sum by (pipeline) (
            increase(ingest_files_total{outcome="failed"}[1h]) > 0
            or (
              max_over_time(ingest_files_total{outcome="failed"}[1h]) > 0
              unless max_over_time(ingest_files_total{outcome="failed"}[1h])
                == last_over_time(ingest_files_total{outcome="failed"}[1h] offset 1h)
            )
            or (
              ingest_files_total{outcome="failed"} > 0
              and on (job, instance) resets(ingest_cpu_seconds_total[1h]) > 0
            )
          )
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

      # The three parts are those of IngestFileFailed.
      - alert: IngestKafkaOffsetsLost
        expr: |
          sum by (pipeline) (
            increase(ingest_kafka_lost_offsets_total[1h]) > 0
            or (
              max_over_time(ingest_kafka_lost_offsets_total[1h]) > 0
              unless max_over_time(ingest_kafka_lost_offsets_total[1h])
                == last_over_time(ingest_kafka_lost_offsets_total[1h] offset 1h)
            )
            or (ingest_kafka_lost_offsets_total > 0 and on (job, instance) resets(ingest_cpu_seconds_total[1h]) > 0)
          )
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.pipeline }} has lost offsets to retention or truncation."

      - alert: IngestSlowCommits
        expr: histogram_quantile(0.95, sum by (pipeline, le) (rate(ingest_commit_duration_seconds_bucket[10m]))) > 5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pipeline }} takes over five seconds to store a batch."
