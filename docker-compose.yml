# With Compose 2.24 or later: FOREBAY_API_KEYS=... docker compose up --build --scale worker=3
x-forebay: &forebay
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  # Any other FOREBAY_* settings go in this file.
  env_file:
    - path: .env
      required: false
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *forebay
    command: [forebay, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    environment:
      FOREBAY_REDIS_URL: redis://redis:6379
      FOREBAY_API_KEYS: ${FOREBAY_API_KEYS:?set it to one or more keys, separated by commas}
    ports:
      - "8000:8000"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *forebay
    command: [forebay, worker]
    environment:
      FOREBAY_REDIS_URL: redis://redis:6379
      FOREBAY_THREADS: ${FOREBAY_THREADS:-2}
    healthcheck:
      test: [CMD, python, -m, forebay.worker.health]
      interval: 30s
      timeout: 10s
      start_period: 60s

  redis:
    image: redis:7.2-alpine
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory, 2gb, --maxmemory-policy, noeviction]
    volumes:
      - store:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      timeout: 3s
      # It does not answer while it loads its data.
      start_period: 10m

volumes:
  store:
