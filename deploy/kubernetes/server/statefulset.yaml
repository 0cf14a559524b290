apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: physarum
spec:
  serviceName: physarum
  replicas: 1 # One server owns one store. Workers are what scales.
  selector:
    matchLabels: {app.kubernetes.io/name: physarum-server}
  template:
    metadata:
      labels: {app.kubernetes.io/name: physarum-server}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # They would set PHYSARUM_* variables.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: physarum
          env:
            - {name: PHYSARUM_TLS_CERT, value: /secrets/tls.crt}
            - {name: PHYSARUM_TLS_KEY, value: /secrets/tls.key}
            - {name: PHYSARUM_TOKEN_FILE, value: /secrets/tokens}
            - {name: PHYSARUM_HEALTH_LISTEN, value: "0.0.0.0:50552"} # Probes cannot do TLS.
            - {name: PHYSARUM_METRICS_LISTEN, value: "0.0.0.0:9551"}
            - {name: PHYSARUM_THREADS, value: "2"}
            - {name: PHYSARUM_MAX_JOB_MEGABYTES, value: "512"}
            - {name: SQLITE_TMPDIR, value: /data}
          ports:
            - {name: grpc, containerPort: 50551}
            - {name: health, containerPort: 50552}
            - {name: metrics, containerPort: 9551}
          startupProbe: # The whole store is checked at start.
            grpc: {port: 50552, service: liveness}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            grpc: {port: 50552, service: liveness}
            timeoutSeconds: 5
          readinessProbe:
            grpc: {port: 50552}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: secrets, mountPath: /secrets, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: physarum-server}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
