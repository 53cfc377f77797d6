# A whole trial on one machine: docker compose -f deploy/compose/compose.yaml up --build
# Its passwords are weak and Grafana has no login, so every port is published on loopback only.
name: ingest

services:
  ingest:
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
    command: [run, --config, /etc/ingest/ingest.yaml]
    environment:
      INGEST_DB: postgres://ingest:${POSTGRES_PASSWORD:-ingest}@postgres/ingest
      INGEST_LISTEN: 0.0.0.0:9464
      INGEST_STATUS_TOKEN: ${INGEST_STATUS_TOKEN:-ingest}
    ports: ["127.0.0.1:9464:9464"]
    volumes:
      - ./ingest.yaml:/etc/ingest/ingest.yaml:ro
      - ../../samples:/layouts:ro
      - ./inbox:/inbox:ro
      # Large records spill into /tmp to spare memory, so it is on disk.
      - scratch:/tmp
    read_only: true
    # The worker waits for both by itself, so they need no health checks.
    depends_on: [postgres, kafka]
    stop_grace_period: 15s
    restart: on-failure

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: ingest
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-ingest}
    ports: ["127.0.0.1:15432:5432"]
    volumes:
      - postgres:/var/lib/postgresql/data

  kafka:
    image: apache/kafka:4.0.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:9092,HOST://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    ports: ["127.0.0.1:19092:19092"]

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../prometheus:/etc/prometheus:ro

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/ingest.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/dashboard.json:/etc/grafana/dashboards/ingest.json:ro
      - ../grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/ingest.yaml:ro
      - ../grafana/datasources.yaml:/etc/grafana/provisioning/datasources/ingest.yaml:ro

volumes:
  scratch:
  postgres:
