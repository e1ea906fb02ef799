import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
SECRETS = ("POSTGRES_PASSWORD", "REDIS_PASSWORD", "API_SECRET", "JWT_SECRET", "FERNET_KEY")


def call(folder, *command, **variables):
    env = {"PATH": os.environ["PATH"], **variables}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


def new_secrets(folder):
    script = ROOT / "deploy" / "new_secrets.py"
    return call(folder, sys.executable, script, ".env", MPM_HOME=str(folder))


@pytest.fixture
def config(tmp_path):
    """Resolve the file with new secrets. That needs no Docker engine."""
    if not shutil.which("docker-compose"):
        pytest.skip("needs docker-compose")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    new_secrets(tmp_path)
    return lambda **given: call(
        tmp_path, "docker-compose", "--profile", "celery", "config", **given
    )


def test_the_file_resolves_with_a_shared_home_and_one_port_on_loopback(config, tmp_path):
    done = config()
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    (port,) = [port for each in services.values() for port in each.get("ports", ())]
    assert "127.0.0.1" in str(port)
    assert services["worker"]["volumes"] == services["scheduler"]["volumes"]
    assert str(tmp_path) in str(services["worker"]["volumes"])
    assert {name for name in services if "profiles" in services[name]} == {"redis", "worker"}


def test_each_lasting_service_has_a_health_check_that_others_wait_for(config):
    services = yaml.safe_load(config().stdout)["services"]
    assert [name for name, each in services.items() if "healthcheck" not in each] == ["migrate"]
    for name in ("scheduler", "worker"):
        assert services[name]["depends_on"]["api-server"]["condition"] == "service_healthy"


def test_no_secret_has_a_default(config):
    text = (ROOT / "docker-compose.yml").read_text()
    assert all(text.count(f"${{{name}:?") == text.count(f"${{{name}") > 0 for name in SECRETS)
    done = config(POSTGRES_PASSWORD="")
    assert done.returncode != 0
    assert "make .env" in done.stderr


def test_secrets_are_private_and_never_overwritten(tmp_path):
    new_secrets(tmp_path)
    first = (tmp_path / ".env").read_text()
    assert new_secrets(tmp_path).returncode != 0
    assert (tmp_path / ".env").read_text() == first
    assert (tmp_path / ".env").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("given", [{}, {"MPM_PARALLELISM": "7"}])
def test_a_worker_has_a_slot_for_every_task_and_a_backfill_leaves_some(config, given):
    worker = yaml.safe_load(config(**given).stdout)["services"]["worker"]["environment"]
    slots = int(worker["AIRFLOW__CELERY__WORKER_CONCURRENCY"])
    assert slots == int(worker["AIRFLOW__CORE__PARALLELISM"]) > int(worker["MPM_BACKFILL_TASKS"])


def test_a_dollar_sign_survives_in_the_places_that_the_file_offers(config, tmp_path):
    file = tmp_path / ".env"
    text = file.read_text().replace("# NGI_TOKEN='", "NGI_TOKEN='a$b")
    file.write_text(text.replace("WEBHOOK='", "WEBHOOK='c$d"))
    worker = yaml.safe_load(config().stdout)["services"]["worker"]["environment"]
    # `config` writes a dollar sign twice.
    assert (worker["NGI_TOKEN"], worker["MPM_ALERT_WEBHOOK"]) == ("a$$b", "c$$d")


def test_the_file_of_tokens_is_taken_as_it_is_written(config, tmp_path):
    if call(tmp_path, "docker-compose", "version", "--short").stdout.startswith("1."):
        pytest.skip("needs Compose 2.30 or later")
    shutil.copytree(ROOT / "deploy", tmp_path / "deploy")
    file = tmp_path / ".env"
    file.write_text(file.read_text().replace("# COMPOSE_FILE", "COMPOSE_FILE"))
    (tmp_path / "tokens.env").write_text("NGI_TOKEN=a$b${c} #'\nMPM_ALERT_WEBHOOK=d$e\n")
    services = yaml.safe_load(config().stdout)["services"]
    for name in ("scheduler", "dag-processor", "worker"):
        given = services[name]["environment"]
        assert (given["NGI_TOKEN"], given["MPM_ALERT_WEBHOOK"]) == ("a$$b$${c} #'", "d$$e")
        assert given["MPM_BACKFILL_TASKS"] == "1"
