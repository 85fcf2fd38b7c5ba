-- What workers do. Only the owner of a lease can write, and only on top of the stored head.

local MOST_STRETCH = 64

-- An ousted owner that calls did not die. Redis was away, or one long step held up its renewals.
-- The next would meet that step too, so leases are stretched until something is committed.
local function owned(a)
  local meta = meta_of(a.tag)
  if meta and meta.ousted == a.token and tonumber(meta.stretch or 1) < MOST_STRETCH then
    redis.call('HDEL', key(a.tag, 'meta'), 'ousted')
    redis.call('HSET', key(a.tag, 'meta'),
      'deaths', math.max(meta.deaths - 1, 0), 'stretch', 2 * (meta.stretch or 1))
  end
  return meta and meta.owner == a.token and meta
end

-- `accepted` lists a time and how many of the committed updates were accepted then, in turn.
local function note_latencies(accepted, bounds_ms)
  local now = now_ms()
  for i = 1, #accepted, 2 do
    local ms, count, bucket = math.max(now - accepted[i], 0), accepted[i + 1], 1
    while bounds_ms[bucket] and ms > bounds_ms[bucket] do bucket = bucket + 1 end
    redis.call('HINCRBY', 'onegood:latency', bounds_ms[bucket] or 'more', count)
    redis.call('HINCRBYFLOAT', 'onegood:latency', 'sum', ms * count)
  end
end

function commands.renew(a)
  local meta = owned(a)
  if not meta then return false end
  redis.call('ZADD', due(meta.queue), lease_end(a, meta), a.tag)
  if meta.status == 'queued' then redis.call('HSET', key(a.tag, 'meta'), 'status', 'running') end
  if meta.status == 'running' and a.progress > tonumber(meta.progress or 0) then
    redis.call('HSET', key(a.tag, 'meta'), 'progress', a.progress)
  end
  return 1
end

function commands.next_type(a)
  local item = redis.call('XRANGE', key(a.tag, 'inbox'), '-', '+', 'COUNT', 1)[1]
  return item and string.match(item[2][2], '"type":"([%a_]+)"') or false
end

-- The texts are the entries, and then a job's result (or an empty text).
function commands.commit(a)
  local meta = owned(a)
  if not meta or tonumber(meta.version) ~= a.base_version or meta.hash ~= a.base_hash then
    return false
  end
  local meta_key, version, bytes = key(a.tag, 'meta'), a.base_version, 0
  for i = FIRST_TEXT, #ARGV - 1 do
    version, bytes = version + 1, bytes + #ARGV[i]
    redis.call('XADD', key(a.tag, 'log'), version .. '-0', 'entry', ARGV[i])
  end
  redis.call('HSET', meta_key, 'version', version, 'hash', a.hash, 'deaths', 0)
  redis.call('HDEL', meta_key, 'ousted', 'stretch', 'fault')
  note_latencies(a.accepted, a.latency_bounds_ms)
  if a.error ~= '' then redis.call('HSET', meta_key, 'error', a.error) end
  if ARGV[#ARGV] ~= '' then redis.call('SET', key(a.tag, 'result'), ARGV[#ARGV]) end

  local wants_snapshot = 0
  if kind_of(a.tag) == 'job' then
    redis.call('HINCRBY', meta_key, 'base_bytes', bytes)
    if a.status ~= '' then finish_job(a.tag, meta, a.status, a.time) end
  else
    if a.status ~= '' then redis.call('HSET', meta_key, 'status', a.status) end
    redis.call('XTRIM', key(a.tag, 'inbox'), 'MINID', (version + 1) .. '-0')
    -- A snapshot is due once the entries since the last outweigh it: constant work an entry.
    if a.base_version == 0 then
      redis.call('HSET', meta_key, 'base_bytes', bytes)
    elseif redis.call('HINCRBY', meta_key, 'tail_bytes', bytes)
        > math.max(tonumber(meta.base_bytes), a.least_tail_bytes) then
      redis.call('HSET', meta_key, 'tail_bytes', 0)
      wants_snapshot = 1
    end
  end
  announce(a.tag)
  return {last_wakeup(meta.queue), waiting(meta.queue), wants_snapshot}
end

-- With a fault, the turn counts as a death.
function commands.release(a)
  local meta = owned(a)
  if not meta then return false end
  redis.call('HDEL', key(a.tag, 'meta'), 'owner')
  redis.call('ZREM', due(meta.queue), a.tag)
  local is_job = kind_of(a.tag) == 'job'
  local has_work = is_job or meta.accepted ~= meta.version
  if not has_work then -- whatever killed earlier workers, it was no update
    redis.call('HDEL', key(a.tag, 'meta'), 'deaths', 'ousted', 'stretch', 'fault')
  elseif a.fault ~= '' then
    redis.call('HSET', key(a.tag, 'meta'), 'deaths', (meta.deaths or 0) + 1, 'fault', a.fault)
  end
  if not is_job and meta.version ~= '0' and meta.queue ~= 'live' then
    -- Solved on the slow queue: have a live worker load it before the first update comes.
    redis.call('HSET', key(a.tag, 'meta'), 'queue', 'live')
    return enqueue(a.tag, 'live')
  end
  if meta.status == 'running' then redis.call('HSET', key(a.tag, 'meta'), 'status', 'queued') end
  return has_work and enqueue(a.tag, meta.queue)
end
