# Two servers on a PostgreSQL that you provide: see docs/guides/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../server]
patches:
  - path: service.yaml
  - path: statefulset.yaml
secretGenerator:
  - {name: physarum-database, files: [secrets/url]}
