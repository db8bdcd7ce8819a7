# Needs POSTGRES_PASSWORD, LOCKWARD_SECRET and LOCKWARD_ADMIN_KEY in .env: see docs/operations.md.
services:
  lockward:
    build: .
    environment:
      DATABASE_URL: postgres://lockward@postgres:5432/lockward
      # Apart from the URL, so that it needs no percent-encoding.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      LOCKWARD_SECRET: ${LOCKWARD_SECRET:?set it in .env}
      LOCKWARD_ADMIN_KEY: ${LOCKWARD_ADMIN_KEY:?set it in .env}
    ports:
      - 127.0.0.1:3000:3000
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:18
    command: ['postgres', '-c', 'max_locks_per_transaction=256']
    environment:
      POSTGRES_USER: lockward
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP: the server that runs while the image sets itself up listens only on a socket.
      test: ['CMD', 'pg_isready', '-h', '127.0.0.1', '-U', 'lockward']
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
