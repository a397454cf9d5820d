# Run `python3 setup.py` here first: it makes .env and private/, with random passwords. Settings go in .env.
name: wardrota

# A name with no value is passed on from .env, if it is set there.
x-settings: &settings
  WARDROTA_BROKER_URL: ${WARDROTA_BROKER_URL:-amqp://wardrota:${WARDROTA_PASSWORD:?run setup.py first}@rabbitmq:5672/}
  WARDROTA_DATABASE_URL: ${WARDROTA_DATABASE_URL:-postgresql://wardrota:${POSTGRES_PASSWORD:?run setup.py first}@postgres:5432/wardrota}
  WARDROTA_NOTIFY_FILE: /etc/wardrota/notify.toml
  WARDROTA_MAIL_URL:
  WARDROTA_MAIL_FROM:
  WARDROTA_PUBLIC_URL:
  WARDROTA_LOG_FORMAT: ${WARDROTA_LOG_FORMAT:-json}
  WARDROTA_LOG_LEVEL:
  WARDROTA_SEARCH_EFFORT:
  WARDROTA_SEARCH_SECONDS:
  WARDROTA_SEARCH_MEGABYTES:
  WARDROTA_SEARCH_WORKERS:
  WARDROTA_RETENTION_DAYS:
  WARDROTA_SESSION_HOURS:
  WARDROTA_OIDC_ISSUER:
  WARDROTA_OIDC_CLIENT_ID:
  WARDROTA_OIDC_CLIENT_SECRET:
  WARDROTA_OIDC_SCOPES:
  WARDROTA_OIDC_NAME_CLAIM:
  WARDROTA_OIDC_GROUPS_CLAIM:
  WARDROTA_OIDC_MANAGE_GROUPS:
  WARDROTA_OIDC_READ_GROUPS:
  WARDROTA_OIDC_NURSE_CLAIM:
  WARDROTA_OIDC_NURSE_BY:
  WARDROTA_URL:
  WARDROTA_TOKEN:
  OTEL_EXPORTER_OTLP_ENDPOINT:
  OTEL_EXPORTER_OTLP_TRACES_ENDPOINT:
  OTEL_EXPORTER_OTLP_HEADERS:
  OTEL_EXPORTER_OTLP_CERTIFICATE:
  OTEL_EXPORTER_OTLP_COMPRESSION:
  OTEL_EXPORTER_OTLP_TIMEOUT:
  OTEL_SERVICE_NAME:
  OTEL_RESOURCE_ATTRIBUTES:
  OTEL_TRACES_SAMPLER:
  OTEL_TRACES_SAMPLER_ARG:
  # Caddy is on this network, and a proxy on the host arrives from its gateway.
  FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-${NETWORK_SUBNET:-172.30.24.0/24}}

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# A missing file is then an error. Otherwise Docker would mount an empty folder in its place.
x-given: &given
  type: bind
  read_only: true
  bind: {create_host_path: false}

x-service: &service
  <<: *confined
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  # The planner's worker processes need these three: for their socket, for semaphores, and to be reaped.
  tmpfs: [/tmp]
  shm_size: 64m
  init: true
  stop_grace_period: 45s
  volumes:
    - <<: *given
      source: ${WARDROTA_NOTIFY_FILE:-./private/notify.toml}
      target: /etc/wardrota/notify.toml
  depends_on:
    rabbitmq: {condition: service_healthy}
    postgres: {condition: service_healthy}

services:
  wardrota:
    <<: *service
    environment:
      <<: *settings
      WARDROTA_ROLES:
    ports:
      - host_ip: ${WARDROTA_HTTP_HOST:-127.0.0.1}
        published: ${WARDROTA_HTTP_PORT:-8000}
        target: 8000

  planner:
    <<: *service
    environment: {<<: *settings, WARDROTA_ROLES: planner}
    deploy:
      replicas: ${PLANNERS:-1}

  intake:
    <<: *service
    profiles: [apart]
    environment: {<<: *settings, WARDROTA_ROLES: intake}

  notifier:
    <<: *service
    profiles: [apart]
    environment: {<<: *settings, WARDROTA_ROLES: notifier}

  audit:
    <<: *service
    profiles: [apart]
    environment: {<<: *settings, WARDROTA_ROLES: audit}

  caddy:
    <<: *confined
    image: caddy:2.11.2
    profiles: [tls]
    cap_add: [NET_BIND_SERVICE]
    environment:
      WARDROTA_PUBLIC_URL:
      CADDY_CERTIFICATE:
    tmpfs: [/config]
    volumes:
      - caddy:/data
      - {<<: *given, source: ./Caddyfile, target: /etc/caddy/Caddyfile}
      - {<<: *given, source: ./private/tls, target: /tls}
    ports: ["80:80", "${CADDY_HTTPS_PORT:-443}:${CADDY_HTTPS_PORT:-443}"]

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [metrics]
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes:
      - prometheus:/prometheus
      - {<<: *given, source: ./prometheus.yml, target: /etc/prometheus/prometheus.yml}
      - {<<: *given, source: ./private/metrics.token, target: /etc/prometheus/metrics.token}
    ports: ["127.0.0.1:9090:9090"]

  rabbitmq:
    image: rabbitmq:4.1
    hostname: rabbitmq
    restart: unless-stopped
    volumes:
      - rabbitmq:/var/lib/rabbitmq
      - {<<: *given, source: ./rabbitmq.conf, target: /etc/rabbitmq/conf.d/20-wardrota.conf}
      - {<<: *given, source: ./private/definitions.json, target: /etc/rabbitmq/definitions.json}
    ports: ["127.0.0.1:5672:5672"]
    healthcheck:
      test: [CMD, gosu, rabbitmq, rabbitmq-diagnostics, --quiet, check_port_connectivity]
      interval: 10s
      timeout: 10s
      start_period: 60s

  postgres:
    image: postgres:17.6
    restart: unless-stopped
    environment:
      POSTGRES_USER: wardrota
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run setup.py first}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=wardrota]
      interval: 5s
      start_period: 30s

networks:
  default:
    ipam:
      config:
        - subnet: ${NETWORK_SUBNET:-172.30.24.0/24}

volumes:
  caddy:
  postgres:
  prometheus:
  rabbitmq:
