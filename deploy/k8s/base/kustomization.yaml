apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - inbox.yaml
labels:
  - includeSelectors: true
    pairs:
      app.kubernetes.io/name: ingest
images:
  # Build deploy/Dockerfile, push it, and add its name here as newName.
  - name: ingest
    newTag: 0.1.0
# Generated names end in a hash of their content, so a changed layout, setting or password restarts the workers.
configMapGenerator:
  - name: ingest-settings
    files: [ingest.yaml]
  - name: ingest-layouts
    files: [meter.ksy]
secretGenerator:
  - name: ingest-database
    envs: [database.env]
