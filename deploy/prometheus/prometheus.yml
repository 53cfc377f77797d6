global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files:
  - alerts.yaml
scrape_configs:
  # IngestDown goes by this name.
  - job_name: ingest
    static_configs:
      - targets: ["ingest:9464"]
