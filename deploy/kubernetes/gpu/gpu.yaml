apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ninefold
spec:
  template:
    spec:
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: engine
          resources:
            limits: { nvidia.com/gpu: "1" }
