# Run `python3 setup.py` here first: it makes .env and the broker's users, with random passwords.
name: wardrota

x-service: &service
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 45s
  depends_on:
    rabbitmq: {condition: service_healthy}
    postgres: {condition: service_healthy}

x-urls: &urls
  WARDROTA_BROKER_URL: amqp://wardrota:${WARDROTA_PASSWORD:?run setup.py first}@rabbitmq:5672/
  WARDROTA_DATABASE_URL: postgresql://wardrota:${POSTGRES_PASSWORD:?run setup.py first}@postgres:5432/wardrota

services:
  wardrota:
    <<: *service
    environment:
      <<: *urls
      # Add these three to .env, for notices by mail.
      WARDROTA_MAIL_URL: ${WARDROTA_MAIL_URL:-}
      WARDROTA_MAIL_FROM: ${WARDROTA_MAIL_FROM:-}
      WARDROTA_PUBLIC_URL: ${WARDROTA_PUBLIC_URL:-}
      WARDROTA_NOTIFY_FILE: /etc/wardrota/notify.toml
    volumes: ["./notify.toml:/etc/wardrota/notify.toml:ro"]
    ports: ["127.0.0.1:8000:8000"]

  # More planners: docker compose up --detach --scale planner=3
  planner:
    <<: *service
    environment:
      <<: *urls
      WARDROTA_ROLES: planner

  rabbitmq:
    image: rabbitmq:4.1
    hostname: rabbitmq
    restart: unless-stopped
    volumes:
      - rabbitmq:/var/lib/rabbitmq
      - ./rabbitmq.conf:/etc/rabbitmq/conf.d/20-wardrota.conf:ro
      - ./definitions.json:/etc/rabbitmq/definitions.json:ro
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

volumes:
  rabbitmq:
  postgres:
