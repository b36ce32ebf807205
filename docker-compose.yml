# Put POSTGRES_PASSWORD (letters and digits) in a file named .env, then: docker compose up --build
# `docker compose logs web` shows the address at which to create the manager's account.

x-nonio: &nonio
  build: .
  restart: unless-stopped
  env_file: .env # every setting of docs/reference/settings.md
  environment:
    DATABASE_URL: postgres://nonio:${POSTGRES_PASSWORD:?put it in .env}@postgres:5432/nonio
    REDIS_URL: redis://redis:6379/0
    NONIO_DATA_DIR: /data
  volumes:
    - data:/data

services:
  web:
    <<: *nonio
    command: nonio serve --host 0.0.0.0 --port 8000
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/?only=database')"]
      interval: 10s
      start_period: 60s

  # These three wait for the web process, which migrates the database.
  worker:
    <<: *nonio
    command: nonio worker --queues prompt
    depends_on:
      web: {condition: service_healthy}

  slow-worker:
    <<: *nonio
    command: nonio worker --queues slow,outside
    depends_on:
      web: {condition: service_healthy}

  beat:
    <<: *nonio
    command: nonio beat
    depends_on:
      web: {condition: service_healthy}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: nonio
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=nonio]
      interval: 5s
      retries: 20

  # Nothing here needs to last: the database says what work is pending.
  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
