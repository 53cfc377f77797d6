# promtool test rules alerts.test.yaml
# Each alert gets a case in which it must fire, beside one in which it must not.
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ingest", instance="a"}', values: 1 0x40}
      - {series: 'up{job="ingest", instance="b"}', values: 1x10 0 0 1x28}
    alert_rule_test:
      - alertname: IngestDown
        eval_time: 40m
        exp_alerts:
          - exp_labels: {job: ingest, instance: a, severity: critical}
            exp_annotations: {summary: "A worker does not answer, or there is none."}

  - interval: 1m
    input_series:
      - {series: 'ingest_pipeline_state{pipeline="bad", state="failed"}', values: 0 1x40}
      - {series: 'ingest_pipeline_state{pipeline="good", state="failed"}', values: 0x41}
      - {series: 'ingest_pipeline_state{pipeline="good", state="running"}', values: 1x41}
    alert_rule_test:
      - alertname: IngestPipelineFailed
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: critical}
            exp_annotations: {summary: "bad has stopped and needs a person. Its log says why."}

  - interval: 1m
    input_series:
      - {series: 'ingest_pipeline_state{pipeline="bad", state="waiting"}', values: 1x40}
      - {series: 'ingest_pipeline_state{pipeline="brief", state="waiting"}', values: 0x35 1x5}
    alert_rule_test:
      - alertname: IngestPipelineWaiting
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: warning}
            exp_annotations: {summary: "bad is waiting for its database, brokers or folder. /readyz says which."}

  - interval: 1m
    input_series:
      - {series: 'ingest_pipeline_silent{pipeline="bad", reason="refused"}', values: 1x40}
      - {series: 'ingest_pipeline_silent{pipeline="bad", reason="missing"}', values: 0x40}
      - {series: 'ingest_pipeline_silent{pipeline="flickering", reason="stalled"}', values: 1x37 0 1 1}
      - {series: 'ingest_pipeline_silent{pipeline="brief", reason="stalled"}', values: 0x37 1x2}
      - {series: 'ingest_pipeline_silent{pipeline="mended", reason="failing"}', values: 1x37 0x2}
    alert_rule_test:
      - alertname: IngestPipelineSilent
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, reason: refused, severity: critical}
            exp_annotations: {summary: "bad gets no rows from its source, or from a part of it: refused."}
          - exp_labels: {pipeline: flickering, reason: stalled, severity: critical}
            exp_annotations: {summary: "flickering gets no rows from its source, or from a part of it: stalled."}

  - interval: 1m
    input_series:
      - {series: 'ingest_kafka_lag{pipeline="bad", partition="0"}', values: 5x40}
      - {series: 'ingest_last_commit_age_seconds{pipeline="bad"}', values: 0+60x40}
      - {series: 'ingest_backlog_files{pipeline="idle"}', values: 0x40}
      - {series: 'ingest_last_commit_age_seconds{pipeline="idle"}', values: 0+60x40}
      - {series: 'ingest_backlog_files{pipeline="busy"}', values: 9x40}
      - {series: 'ingest_last_commit_age_seconds{pipeline="busy"}', values: 1x40}
    alert_rule_test:
      - alertname: IngestStalled
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: critical}
            exp_annotations: {summary: "bad has input waiting, and commits nothing."}

  - interval: 1m
    input_series:
      - {series: 'ingest_bytes_total{pipeline="bad", outcome="loaded"}', values: 0+950x40}
      - {series: 'ingest_bytes_total{pipeline="bad", outcome="rejected"}', values: 0+50x40}
      - {series: 'ingest_bytes_total{pipeline="good", outcome="loaded"}', values: 0+999x40}
      - {series: 'ingest_bytes_total{pipeline="good", outcome="rejected"}', values: 0+1x40}
    alert_rule_test:
      - alertname: IngestRejecting
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: warning}
            exp_annotations: {summary: "bad rejects 5% of its bytes."}

  - interval: 1m
    input_series:
      - series: 'ingest_files_total{pipeline="bad", outcome="failed"}'
        values: 0x170 1x10
      - series: 'ingest_files_total{pipeline="first-seen", outcome="failed"}'
        values: _x170 1x10
      - series: 'ingest_files_total{pipeline="first-seen-and-gone", outcome="failed"}'
        values: _x170 1 stale
      - series: 'ingest_files_total{pipeline="higher-after-a-gap", outcome="failed"}'
        values: 0x90 _x79 1x10
      - series: 'ingest_files_total{pipeline="restarted", outcome="failed", instance="a"}'
        values: 1x180
      - series: 'ingest_files_total{pipeline="good", outcome="failed"}'
        values: 0x180
      - series: 'ingest_files_total{pipeline="long-ago", outcome="failed"}'
        values: _x100 1x80
      - series: 'ingest_files_total{pipeline="scrape-missed-an-hour-ago", outcome="failed"}'
        values: 1x118 stale _ _ 1x58
      - series: 'ingest_files_total{pipeline="restarted-clean", outcome="failed"}'
        values: 1x150 0x29
      - series: 'ingest_cpu_seconds_total{instance="a"}'
        values: 0+1x170 0+1x9
      - series: 'ingest_files_total{pipeline="good", outcome="loaded"}'
        values: 0+1x180
    alert_rule_test:
      - alertname: IngestFileFailed
        eval_time: 180m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: warning}
            exp_annotations: {summary: "bad could not load a file."}
          - exp_labels: {pipeline: first-seen, severity: warning}
            exp_annotations: {summary: "first-seen could not load a file."}
          - exp_labels: {pipeline: first-seen-and-gone, severity: warning}
            exp_annotations: {summary: "first-seen-and-gone could not load a file."}
          - exp_labels: {pipeline: higher-after-a-gap, severity: warning}
            exp_annotations: {summary: "higher-after-a-gap could not load a file."}
          - exp_labels: {pipeline: restarted, severity: warning}
            exp_annotations: {summary: "restarted could not load a file."}

  - interval: 1m
    input_series:
      - {series: 'ingest_kafka_lag{pipeline="bad", partition="0"}', values: 100000+10000x40}
      - {series: 'ingest_kafka_lag{pipeline="catching-up", partition="0"}', values: 900000-10000x40}
    alert_rule_test:
      - alertname: IngestKafkaLagGrowing
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: warning}
            exp_annotations: {summary: "bad is falling behind its topics."}

  - interval: 1m
    input_series:
      - series: 'ingest_kafka_lost_offsets_total{pipeline="bad"}'
        values: 0x170 1x10
      - series: 'ingest_kafka_lost_offsets_total{pipeline="first-seen"}'
        values: _x170 1x10
      - series: 'ingest_kafka_lost_offsets_total{pipeline="first-seen-and-gone"}'
        values: _x170 1 stale
      - series: 'ingest_kafka_lost_offsets_total{pipeline="higher-after-a-gap"}'
        values: 0x90 _x79 1x10
      - series: 'ingest_kafka_lost_offsets_total{pipeline="restarted", instance="a"}'
        values: 1x180
      - series: 'ingest_kafka_lost_offsets_total{pipeline="good"}'
        values: 0x180
      - series: 'ingest_kafka_lost_offsets_total{pipeline="long-ago"}'
        values: _x100 1x80
      - series: 'ingest_kafka_lost_offsets_total{pipeline="scrape-missed-an-hour-ago"}'
        values: 1x118 stale _ _ 1x58
      - series: 'ingest_kafka_lost_offsets_total{pipeline="restarted-clean"}'
        values: 1x150 0x29
      - series: 'ingest_cpu_seconds_total{instance="a"}'
        values: 0+1x170 0+1x9
    alert_rule_test:
      - alertname: IngestKafkaOffsetsLost
        eval_time: 180m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: critical}
            exp_annotations: {summary: "bad has lost offsets to retention or truncation."}
          - exp_labels: {pipeline: first-seen, severity: critical}
            exp_annotations: {summary: "first-seen has lost offsets to retention or truncation."}
          - exp_labels: {pipeline: first-seen-and-gone, severity: critical}
            exp_annotations: {summary: "first-seen-and-gone has lost offsets to retention or truncation."}
          - exp_labels: {pipeline: higher-after-a-gap, severity: critical}
            exp_annotations: {summary: "higher-after-a-gap has lost offsets to retention or truncation."}
          - exp_labels: {pipeline: restarted, severity: critical}
            exp_annotations: {summary: "restarted has lost offsets to retention or truncation."}

  - interval: 1m
    input_series:
      - {series: 'ingest_commit_duration_seconds_bucket{pipeline="bad", le="5"}', values: 0+1x40}
      - {series: 'ingest_commit_duration_seconds_bucket{pipeline="bad", le="10"}', values: 0+9x40}
      - {series: 'ingest_commit_duration_seconds_bucket{pipeline="bad", le="+Inf"}', values: 0+9x40}
      - {series: 'ingest_commit_duration_seconds_bucket{pipeline="good", le="5"}', values: 0+9x40}
      - {series: 'ingest_commit_duration_seconds_bucket{pipeline="good", le="+Inf"}', values: 0+9x40}
    alert_rule_test:
      - alertname: IngestSlowCommits
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pipeline: bad, severity: warning}
            exp_annotations: {summary: "bad takes over five seconds to store a batch."}
