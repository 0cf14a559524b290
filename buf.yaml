version: v2
modules:
  - path: proto
  - path: server/store/format
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    - SERVICE_SUFFIX # The service is physarum.v1.Optimizer.
    - COMMENT_ONEOF
breaking:
  use:
    - FILE
