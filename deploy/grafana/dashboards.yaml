apiVersion: 1
providers:
  - name: ingest
    options:
      path: /etc/grafana/dashboards
