# Needs REDIS_PASSWORD and ONEGOOD_API_KEYS, as variables or in .env beside this file.
name: onegood

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-onegood: &onegood
  <<: *confined
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  tmpfs: [/tmp]
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

# The API and the workers must agree on any ONEGOOD_MAX_* limit, so set those here.
x-settings: &settings
  ONEGOOD_REDIS_URL: redis://:${REDIS_PASSWORD:?use letters and digits}@redis:6379/0

x-worker: &worker
  <<: *onegood
  command: [worker]
  healthcheck:
    test: [CMD, onegood, worker, --check]
    interval: 30s
    timeout: 20s
    start_period: 60s

services:
  redis:
    <<: *confined
    image: redis:7
    user: redis
    command: [
      redis-server,
      --dir, /data,
      --appendonly, "yes",
      --appendfsync, always,
      --maxmemory-policy, noeviction,
      --requirepass, "${REDIS_PASSWORD:?use letters and digits}",
    ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?use letters and digits}
    volumes: ["data:/data"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", -e, ping]
      interval: 5s
      start_period: 10m # it answers only once it has read its whole file

  api:
    <<: *onegood
    command: [api]
    environment:
      <<: *settings
      ONEGOOD_API_KEYS: ${ONEGOOD_API_KEYS:?keys that may write, with commas between}
      ONEGOOD_READ_KEYS: ${ONEGOOD_READ_KEYS:-}
    # The keys travel in plain HTTP, so other machines should come through a proxy with TLS.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/healthz', trust_env=False).raise_for_status()"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  live-worker:
    <<: *worker
    environment:
      <<: *settings
      ONEGOOD_QUEUE: live

  solve-worker:
    <<: *worker
    environment:
      <<: *settings
      ONEGOOD_QUEUE: solve

volumes:
  data:
