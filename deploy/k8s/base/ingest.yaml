log-format: json
pipelines:
  meters:
    layout: /layouts/meter.ksy
    watch: /inbox
    exclude: [lost+found]
