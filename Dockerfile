FROM python:3.11-slim-bookworm

COPY . /opt/caiso-mpm
WORKDIR /opt/caiso-mpm
# The state folder is open to any account, as the containers run as the one that owns the home.
RUN pip install --no-cache-dir --constraint constraints.txt ".[cluster]" \
    && install --directory --mode 1777 /var/lib/airflow

# That account has no entry in /etc/passwd, so USER and HOME stand in for one.
ENV USER=airflow \
    HOME=/var/lib/airflow \
    AIRFLOW_HOME=/var/lib/airflow \
    AIRFLOW__CORE__DAGS_FOLDER=/opt/caiso-mpm/dags
WORKDIR /var/lib/airflow
USER 50000
ENTRYPOINT ["airflow"]
