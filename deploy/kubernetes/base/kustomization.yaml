# Make the secret first:
#   deploy/make-secrets secrets ninefold
#   kubectl create secret generic ninefold --from-file=secrets/tls.crt --from-file=secrets/tls.key --from-file=secrets/tokens
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [engine.yaml, service.yaml]
images:
  - { name: ninefold, newTag: latest }
