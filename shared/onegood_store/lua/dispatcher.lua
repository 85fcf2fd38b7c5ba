-- Hands out the work that is due. dispatcher.py calls these commands.

-- Leases the subject that has been due longest, or returns false if none is due.
function commands.acquire(a)
  local tag = redis.call('ZRANGEBYSCORE', due(a.queue), '-inf', now_ms(), 'LIMIT', 0, 1)[1]
  if not tag then return false end
  local meta = meta_of(tag)
  -- Its keys were deleted by hand or evicted. It must not block the queue.
  if not meta then
    redis.call('ZREM', due(a.queue), tag)
    return commands.acquire(a)
  end
  redis.call('ZADD', due(a.queue), lease_end(a, meta), tag)
  redis.call('SADD', HELD, tag)
  -- A lease that was never released counts as a death, unless its owner turns up (see lease.lua).
  if meta.owner then
    redis.call('HSET', key(tag, 'meta'), 'deaths', (meta.deaths or 0) + 1, 'ousted', meta.owner)
  end
  redis.call('HSET', key(tag, 'meta'), 'owner', a.token)
  if meta.status == 'queued' then redis.call('HSET', key(tag, 'meta'), 'status', 'running') end
  return {tag, last_wakeup(a.queue), waiting(a.queue), redis.call('HGETALL', key(tag, 'meta'))}
end

-- Returns the place in the wakeups stream to block from, or false if work is waiting already.
function commands.quiet_since(a) return waiting(a.queue) == 0 and last_wakeup(a.queue) end

function commands.queue_if_task_needed(a) return queue_if_task_needed(a.queue) end
