# Workers in one consumer group, which KEDA scales by its lag.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
  - scaled-object.yaml
configMapGenerator:
  - name: ingest-settings
    behavior: replace
    files: [ingest.yaml]
patches:
  - path: deployment.yaml
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: ingest-inbox
