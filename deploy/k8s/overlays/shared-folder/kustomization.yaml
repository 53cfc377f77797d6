# Three workers on one network volume. They share its files through PostgreSQL.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
patches:
  - patch: |
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata:
        name: ingest-inbox
      spec:
        # This needs a storage class that offers it, such as NFS or CephFS: add its storageClassName.
        accessModes: [ReadWriteMany]
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: ingest
      spec:
        replicas: 3
        strategy:
          type: RollingUpdate
        template:
          spec:
            containers:
              - name: ingest
                env:
                  # What other machines write raises no file events here.
                  - {name: INGEST_SCAN_ONLY, value: "true"}
