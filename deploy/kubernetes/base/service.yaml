apiVersion: v1
kind: Service
metadata:
  name: ninefold
spec:
  selector: { app: ninefold }
  ports:
    - { name: api, port: 9999, targetPort: api }
