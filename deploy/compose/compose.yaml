# From this folder:
#   ../make-secrets secrets ninefold && docker compose up --build
# The console is then at https://localhost:9999, and Grafana at http://localhost:3000.
name: ninefold

services:
  ninefold:
    build: { context: ../.., dockerfile: deploy/Dockerfile, target: cpu }
    command:
      - serve
      - --listen=0.0.0.0:9999
      - --data-dir=/data
      - --log-format=json
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key
      - --tokens=/run/secrets/tokens
      - --allow-host=ninefold
      - --otlp-endpoint=http://collector:4317
    secrets: [tls.crt, tls.key, tokens]
    volumes: ["data:/data"]
    ports: ["127.0.0.1:9999:9999"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  collector:
    image: otel/opentelemetry-collector:0.120.0
    volumes: ["./collector.yaml:/etc/otelcol/config.yaml:ro"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.2.1
    secrets: [ca.crt, reader.token]
    volumes: ["./prometheus.yaml:/etc/prometheus/prometheus.yml:ro", "metrics:/prometheus"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.5.2
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/ninefold.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/ninefold.yaml:ro
      - ./grafana/dashboard.json:/etc/dashboards/ninefold.json:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

secrets:
  ca.crt: { file: secrets/ca.crt }
  tls.crt: { file: secrets/tls.crt }
  tls.key: { file: secrets/tls.key }
  tokens: { file: secrets/tokens }
  reader.token: { file: secrets/reader.token }

volumes:
  data:
  metrics:
