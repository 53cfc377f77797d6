# One worker on a folder of its own. The overlays give several, on a shared folder or on Kafka.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - base
