scrape_configs:
  - job_name: ninefold
    scrape_interval: 5s
    scheme: https
    tls_config: { ca_file: /run/secrets/ca.crt }
    authorization: { credentials_file: /run/secrets/reader.token }
    static_configs:
      - targets: ["ninefold:9999"]
