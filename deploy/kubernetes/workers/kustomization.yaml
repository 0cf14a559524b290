apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [job.yaml]
images:
  - {name: simulator, newName: my-simulator, newTag: latest} # Your simulator, and `physarum`.
configMapGenerator:
  - name: physarum-work
    literals:
      - JOB=the-id-that-submit-printed
      - EVALUATOR=/simulator/run
