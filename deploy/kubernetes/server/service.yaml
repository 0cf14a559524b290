apiVersion: v1
kind: Service
metadata:
  name: physarum
spec:
  clusterIP: None
  # A server whose disk is full is not ready, but can still be read from.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: physarum-server}
  ports:
    - {name: grpc, port: 50551, appProtocol: grpc}
    - {name: metrics, port: 9551}
