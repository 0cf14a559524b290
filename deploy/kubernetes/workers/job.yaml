apiVersion: batch/v1
kind: Job
metadata:
  name: physarum-workers
spec:
  # Submit with at least this --parallelism. Every pod exits with 0 when the search ends.
  parallelism: 16
  backoffLimit: 20
  ttlSecondsAfterFinished: 3600
  podFailurePolicy:
    rules:
      - action: Ignore # An evicted worker costs only its open cell.
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      - action: FailJob # Bad input, such as a wrong job id.
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: physarum-worker}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true # So that what a simulator leaves behind is reaped.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: physarum-worker}
      containers:
        - name: worker
          image: simulator
          command: [physarum, work, $(JOB), --exec, $(EVALUATOR), --connect-seconds, "300"]
          envFrom:
            - configMapRef: {name: physarum-work}
          env:
            - {name: PHYSARUM_SERVER, value: "physarum:50551"}
            - {name: PHYSARUM_TLS_CA, value: /secrets/ca.crt}
            - name: PHYSARUM_TOKEN
              valueFrom:
                secretKeyRef: {name: physarum-client, key: token}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: authority, mountPath: /secrets, readOnly: true}
      volumes:
        - name: authority
          secret:
            secretName: physarum-client
            items: [{key: ca.crt, path: ca.crt}]
