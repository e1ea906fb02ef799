"""The method of `Home` for `deliver`, and the delivery that ends each command that publishes."""

from caiso_mpm.api.base import Base
from caiso_mpm.engine.runner import RunResult, raise_if_failed
from caiso_mpm.errors import InputError, MpmError, RunError
from caiso_mpm.operations.delivery.sending import DeliveryResult, deliver
from caiso_mpm.operations.delivery.settings import delivery_settings
from caiso_mpm.store.home import Store
from caiso_mpm.store.settings import SETTINGS_FILE


class Deliver(Base):
    def deliver(self, *, anew: bool = False) -> list[DeliveryResult]:
        """Compare `[delivery] url` with what is published, and send whatever it lacks.

        `anew` sends everything, and accepts a folder that was emptied or replaced.
        """
        with self._open() as store:
            if not delivery_settings(self.path).url:
                raise InputError(
                    f"{self.path / SETTINGS_FILE} names no destination. Add a section [delivery] "
                    'with a line such as url = "s3://bucket/folder".'
                )
            return deliver(store, self._progress, compare=True, anew=anew)

    def _conclude(self, store: Store, runs: list[RunResult], result: object) -> None:
        """Deliver, then raise one error for the periods that failed and for a failed delivery."""
        try:
            deliver(store, self._progress)
        except MpmError as undelivered:
            try:
                raise_if_failed(runs, result)
            except RunError as failed:
                raise type(failed)(f"{failed}\n{undelivered}", result) from None
            raise type(undelivered)(str(undelivered), result) from None
        raise_if_failed(runs, result)
