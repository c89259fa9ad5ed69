# Training mode on http://127.0.0.1:8080. `docker compose logs portal` shows the accounts' password.
services:
  portal:
    build: .
    # Plain HTTP inside the container; the port is published on loopback alone.
    command: serve --training --allow-plain-http --public-url http://127.0.0.1:8080
    environment:
      DATABASE_URL: postgres://allships:${POSTGRES_PASSWORD:-training}@database/allships
    ports: ["127.0.0.1:8080:8080"]
    volumes: [portal:/data]
    depends_on:
      database: { condition: service_healthy }
    stop_grace_period: 60s
    restart: unless-stopped
  database:
    image: postgres:15
    environment:
      POSTGRES_USER: allships
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-training}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck: { test: pg_isready -h 127.0.0.1 -U allships, interval: 2s, retries: 30 }
    restart: unless-stopped
volumes:
  portal:
  database:
