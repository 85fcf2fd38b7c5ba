-- Hands out the work that is due. dispatcher.py calls these commands.

-- Leases the subject that has been due longest, or returns false if none is due.
function commands.acquire(a)
  local slug = redis.call('ZRANGEBYSCORE', due(a.queue), '-inf', now_ms(), 'LIMIT', 0, 1)[1]
  if not slug then return false end
  local meta = meta_of(slug)
  -- Its keys were deleted by hand or evicted. It must not block the queue.
  if not meta then
    redis.call('ZREM', due(a.queue), slug)
    return commands.acquire(a)
  end
  redis.call('ZADD', due(a.queue), lease_end(a, meta), slug)
  redis.call('SADD', HELD, slug)
  -- A lease that was never released counts as a death, unless its owner turns up (see lease.lua).
  if meta.owner then
    redis.call('HSET', key(slug, 'meta'), 'deaths', (meta.deaths or 0) + 1, 'ousted', meta.owner)
  end
  redis.call('HSET', key(slug, 'meta'), 'owner', a.token)
  if meta.status == 'queued' then redis.call('HSET', key(slug, 'meta'), 'status', 'running') end
  return {slug, last_wakeup(a.queue), waiting(a.queue), redis.call('HGETALL', key(slug, 'meta'))}
end

-- Returns the place in the wakeups stream to block from, or false if work is waiting already.
function commands.quiet_since(a) return waiting(a.queue) == 0 and last_wakeup(a.queue) end

function commands.queue_if_task_needed(a) return queue_if_task_needed(a.queue) end
