"""The Celery workers that run the solver. Private to the service.

A worker serves one queue with a pool of processes. In the order in which an update meets them:

    app        starts the worker, and defines its Celery tasks and its periodic sweep
    work_loop  is the work task: it acquires leases and takes questions until none is left
    turn       renews one lease while its work runs, and limits that work's time
    instances  applies an instance's pending updates, and commits their entries
    solvers    keeps solvers between turns, or loads one from the store

`jobs` solves a job, and `answers` answers a question. `interrupts` handles signals, `collector`
decides when garbage is collected, and `consumer` reconnects to Redis.
"""

__all__: list[str] = []
