"""`Job`, and the public methods that it shares with `AsyncJob`."""

from collections.abc import Callable
from fractions import Fraction

from onegood import Fairness, Result
from onegood.client._answers import JobStatus
from onegood.client._effects import Operation, Send
from onegood.client._handle import AnyClient, HandleMethods
from onegood.client._resource import deadline_in, job_resource


class JobMethods(HandleMethods[JobStatus]):
    def __init__(self, client: AnyClient, id: str) -> None:
        super().__init__(client, job_resource(client._driver, id))
        self.id = id

    def result(
        self, *, progress: Callable[[float], object] | None = None, timeout: float | None = None
    ) -> Result:
        """Waits for the job to end, and returns its allocation.

        Args:
            progress: Is called now and then with the fraction of the solve that is done, up to 1.
            timeout: The most seconds to wait. By default there is no limit.

        Returns:
            The same result as `onegood.solve` gives for the problem.

        Raises:
            Failed: The job failed or was cancelled.
            TimeoutError: The time ran out. The job goes on, and you may ask again.

        Example:
            >>> result = client.submit(problem).result()
            >>> {agent.id: agent.bundle for agent in result.agents}
            {'ana': {'seat': 2}, 'ben': {'seat': 1}}
        """

        def operation() -> Operation[Result]:
            yield from self._resource.wait(None, progress, deadline_in(timeout))
            path = f"{self._resource.path}/result"
            return (yield from self._driver.get(path, Result.model_validate))

        return self._driver.run(operation())

    def fairness(self, x: float | Fraction | str | None = None) -> Fairness:
        """Waits for the job to end, and reports on shares, contested goods and envy.

        Args:
            x: The parameter of the envy test, TWEF(x, 1 - x), from 0 to 1. By default it is the
                rule's own, or else 1/2.

        Returns:
            The same report as `onegood.fairness` gives.

        Raises:
            Failed: The job failed or was cancelled.
            InvalidInput: `x` is not a number from 0 to 1.

        Example:
            >>> client.submit(problem).fairness("1/3").envy.free
            True
        """
        report = self._resource.get_when_done("fairness", Fairness.model_validate, x=x)
        return self._driver.run(report)

    def cancel(self) -> JobStatus:
        """Stops the job, even in the middle of its solve.

        Returns:
            Its status, which is then `cancelled`.

        Raises:
            Conflict: The job has already succeeded or failed.

        Example:
            >>> from onegood.client import Conflict
            >>> job = client.submit(problem)
            >>> try:
            ...     status = job.cancel()
            ... except Conflict:  # a job this small may well be done already
            ...     status = job.status()
            >>> status.status in ("cancelled", "succeeded")
            True
        """
        request = Send("POST", f"{self._resource.path}/cancel")
        return self._driver.run(self._driver.store(request, JobStatus.model_validate))


class Job(JobMethods):
    """A problem that the service solves once. Get one from `Client.submit` or `Client.job`.

    Attributes:
        id: The id that the service gave it.

    Example:
        >>> job = client.submit(problem)
        >>> [agent.utility for agent in job.result().agents]
        [2, 1]
    """
