apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [service.yaml, statefulset.yaml]
images:
  - {name: physarum, newName: physarum, newTag: latest} # Set these to where you pushed it.
generatorOptions: {disableNameSuffixHash: true} # The workers refer to a secret by name.
secretGenerator:
  - {name: physarum-server, files: [secrets/tls.crt, secrets/tls.key, secrets/tokens]}
  - {name: physarum-client, files: [secrets/ca.crt, secrets/token]}
