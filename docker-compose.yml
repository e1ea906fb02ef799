# Airflow on PostgreSQL. `make .env` writes the secrets; docs/airflow.md has the steps.

x-airflow: &airflow
  build: .
  user: ${MPM_USER:?Run make .env}
  env_file: .env
  environment:
    MPM_HOME: /srv/mpm
    AIRFLOW__CORE__EXECUTOR: ${MPM_EXECUTOR:-LocalExecutor}
    AIRFLOW__CORE__PARALLELISM: ${MPM_PARALLELISM:-4}
    AIRFLOW__CORE__LOAD_EXAMPLES: "False"
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
    AIRFLOW__CORE__FERNET_KEY: ${FERNET_KEY:?Run make .env}
    AIRFLOW__API__BASE_URL: http://127.0.0.1:8080
    AIRFLOW__API__SECRET_KEY: ${API_SECRET:?Run make .env}
    AIRFLOW__API_AUTH__JWT_SECRET: ${JWT_SECRET:?Run make .env}
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow:${POSTGRES_PASSWORD:?Run make .env}@postgres:5432/airflow
    AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg2://airflow:${POSTGRES_PASSWORD:?Run make .env}@postgres:5432/airflow
    AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?Run make .env}@redis:6379/0
    # One worker has room for all that Airflow starts, so no task waits in the queue until it fails.
    AIRFLOW__CELERY__WORKER_CONCURRENCY: ${MPM_PARALLELISM:-4}
  volumes:
    - ${MPM_HOME:?Set MPM_HOME in .env to the folder of your home}:/srv/mpm
    # Task logs are read from here, so no log server has to listen.
    - airflow:/var/lib/airflow
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully

# Each of Airflow's commands takes seconds to start, and more while a task uses every core.
x-patient: &patient
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 2m

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Run make .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, airflow]
      interval: 5s
      retries: 20
    restart: unless-stopped

  migrate:
    <<: *airflow
    command: [db, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api-server:
    <<: *airflow
    command: [api-server]
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      <<: *patient
      # The image has no curl.
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8080/api/v2/monitor/health')"]

  scheduler:
    <<: *airflow
    command: [scheduler, --skip-serve-logs]
    depends_on:
      # A task cannot start without the API server.
      api-server:
        condition: service_healthy
    healthcheck:
      <<: *patient
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

  dag-processor:
    <<: *airflow
    command: [dag-processor]
    healthcheck:
      <<: *patient
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  redis:
    profiles: [celery]
    image: redis:7
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?Run make .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Run make .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 20
    restart: unless-stopped

  worker:
    <<: *airflow
    profiles: [celery]
    command: [celery, worker, --skip-serve-logs]
    depends_on:
      api-server:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      <<: *patient
      test:
        - CMD-SHELL
        - celery --app airflow.providers.celery.executors.celery_executor.app inspect ping --destination "celery@$$(hostname)"

volumes:
  airflow:
  postgres:
