apiVersion: 1
providers:
  - { name: ninefold, type: file, options: { path: /etc/dashboards } }
