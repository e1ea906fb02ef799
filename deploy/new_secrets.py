"""Write the `.env` that docker-compose.yml reads, with new secrets. It never overwrites one."""

import os
import secrets
import sys
from base64 import urlsafe_b64encode
from pathlib import Path

HOME = os.environ.get("MPM_HOME", "").replace("'", "\\'")
TEXT = f"""\
# Put each value that you add between single quotes. Without them, Compose drops a $ and its word.

# The home's folder on this machine, made with `mpm init`, and the account that owns it.
MPM_HOME='{HOME}'
MPM_USER={os.getuid()}:{os.getgid()}
# CeleryExecutor goes with `--profile celery`.
MPM_EXECUTOR=LocalExecutor
# How many tasks run at once, and how many of them a backfill may take.
MPM_PARALLELISM=4
MPM_BACKFILL_TASKS=1
# Optional: where failed tasks are posted.
MPM_ALERT_WEBHOOK=''
# Vendors' tokens and the keys for delivery go in this file too:
# NGI_TOKEN=''
# With Compose 2.30 or later, this line reads them from tokens.env instead, without any quotes:
# COMPOSE_FILE=docker-compose.yml:deploy/tokens.yml

POSTGRES_PASSWORD={secrets.token_hex(24)}
REDIS_PASSWORD={secrets.token_hex(24)}
API_SECRET={secrets.token_hex(32)}
JWT_SECRET={secrets.token_hex(64)}
FERNET_KEY={urlsafe_b64encode(secrets.token_bytes(32)).decode()}
"""

os.umask(0o077)
with Path(sys.argv[1]).open("x", encoding="utf-8") as file:
    file.write(TEXT)
