apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: physarum
spec:
  replicas: 2
  # The standby is never ready, and the usual policies would wait for it for ever.
  podManagementPolicy: Parallel
  updateStrategy: {type: OnDelete}
  volumeClaimTemplates: null
  template:
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app.kubernetes.io/name: physarum-server}
      containers:
        - name: server
          env:
            - {name: PHYSARUM_DATA_DIR, value: ""} # The image sets it.
            - name: PHYSARUM_DATABASE
              valueFrom:
                secretKeyRef: {name: physarum-database, key: url}
          readinessProbe:
            grpc: {port: 50552, service: leader}
            periodSeconds: 1
            failureThreshold: 2
            timeoutSeconds: 1
          volumeMounts:
            - {mountPath: /data, $patch: delete}
