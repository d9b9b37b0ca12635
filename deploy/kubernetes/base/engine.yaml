apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ninefold
spec:
  # One engine owns a live state, so this is never more.
  replicas: 1
  serviceName: ninefold
  selector:
    matchLabels: { app: ninefold }
  template:
    metadata:
      labels: { app: ninefold }
    spec:
      automountServiceAccountToken: false
      # Or the service would set variables that the engine reads.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: engine
          image: ninefold
          args:
            - serve
            - --listen=0.0.0.0:9999
            - --health-listen=0.0.0.0:9998
            - --data-dir=/data
            - --log-format=json
            - --drain-seconds=20
            - --tls-cert=/etc/ninefold/tls.crt
            - --tls-key=/etc/ninefold/tls.key
            - --tokens=/etc/ninefold/tokens
            - --allow-host=ninefold
          ports:
            - { name: api, containerPort: 9999 }
          # A probe can use neither TLS nor a token, so it has a port of its own. A large store takes a while to check.
          startupProbe: { grpc: { port: 9998 }, periodSeconds: 2, failureThreshold: 150 }
          readinessProbe: { grpc: { port: 9998 }, periodSeconds: 5 }
          livenessProbe: { grpc: { port: 9998 }, periodSeconds: 10, timeoutSeconds: 5 }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: secrets, mountPath: /etc/ninefold, readOnly: true }
      volumes:
        - name: secrets
          secret: { secretName: ninefold, defaultMode: 288 }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
