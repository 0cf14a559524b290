apiVersion: v1
kind: Service
metadata:
  name: physarum
spec:
  # One lasting address, which leads to the one pod that is ready.
  clusterIP: null
  publishNotReadyAddresses: false
