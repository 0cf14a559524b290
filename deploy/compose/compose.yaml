# A server, and workers that scale: see docs/guides/deployment.md.
name: physarum

services:
  server: &server
    image: physarum
    build: ../..
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    mem_limit: 4g
    ports: ["50551:50551"]
    environment: &access
      PHYSARUM_TLS_CERT: /run/secrets/tls.crt
      PHYSARUM_TLS_KEY: /run/secrets/tls.key
      PHYSARUM_TOKEN_FILE: /run/secrets/tokens
      SQLITE_TMPDIR: /data
    secrets: [tls.crt, tls.key, tokens]
    volumes: ["data:/data"]

  # In place of `server`: two on one database, of which one leads.
  server-a: &replica
    <<: *server
    profiles: [failover]
    ports: ["50561:50551"]
    environment:
      <<: *access
      PHYSARUM_DATA_DIR: "" # The image sets it.
      PHYSARUM_DATABASE: postgresql://physarum@database/physarum
      PGPASSWORD: ${DATABASE_PASSWORD:-}
    volumes: []
    healthcheck: {disable: true} # The image's own check passes only on the leader.
    depends_on:
      database: {condition: service_healthy}

  server-b:
    <<: *replica
    ports: ["50562:50551"]

  database:
    profiles: [failover]
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: physarum
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:-}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, physarum]
      interval: 2s
      retries: 30
    volumes: ["database:/var/lib/postgresql/data"]

  worker:
    profiles: [work]
    image: ${WORKER_IMAGE:-physarum}
    entrypoint: [physarum, work]
    command: ["${JOB:-}", --exec, "${EVALUATOR:-/simulator/run}"]
    init: true
    restart: on-failure:3
    healthcheck: {disable: true} # The image's own check is for a server.
    depends_on:
      server: {condition: service_healthy}
    environment:
      PHYSARUM_SERVER: ${SERVERS:-server:50551}
      PHYSARUM_TLS_CA: /run/secrets/ca.crt
      PHYSARUM_TOKEN: ${PHYSARUM_TOKEN:-}
    secrets: [ca.crt]
    volumes: ["${SIMULATOR:-./simulator}:/simulator:ro"]

secrets:
  ca.crt: {file: secrets/ca.crt}
  tls.crt: {file: secrets/tls.crt}
  tls.key: {file: secrets/tls.key}
  tokens: {file: secrets/tokens}

volumes:
  data:
  database:
