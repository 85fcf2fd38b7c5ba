-- What the holder of a lease may do. lease.py calls these commands.
--
-- Only the owner of the lease can write, only on top of the log's present last entry, and only for
-- the updates that the inbox holds.

local MOST_STRETCH = 64
local MOST_NOTICE_BYTES = 65536 -- of entries. Every API gets them, whether it waits for them or not

-- Returns the subject's `meta` if the caller owns its lease, and else false.
--
-- A caller whose lease was taken over has shown that it did not die, so its death is taken back.
-- Either Redis was away, or one long step held up its renewals. The next owner would meet that step
-- too, so `stretch` doubles the length of leases until something is committed.
local function owned(a)
  local meta = meta_of(a.slug)
  if meta and meta.ousted == a.token and tonumber(meta.stretch or 1) < MOST_STRETCH then
    redis.call('HDEL', key(a.slug, 'meta'), 'ousted')
    redis.call('HSET', key(a.slug, 'meta'),
      'deaths', math.max(meta.deaths - 1, 0), 'stretch', 2 * (meta.stretch or 1))
  end
  return meta and meta.owner == a.token and meta
end

-- Adds to the histogram of latencies. `accepted` alternates a time of acceptance and the number of
-- committed updates that were accepted then.
local function note_latencies(accepted, bounds_ms)
  local now = now_ms()
  for i = 1, #accepted, 2 do
    local ms, count, bucket = math.max(now - accepted[i], 0), accepted[i + 1], 1
    while bounds_ms[bucket] and ms > bounds_ms[bucket] do bucket = bucket + 1 end
    redis.call('HINCRBY', 'onegood:latency', bounds_ms[bucket] or 'more', count)
    redis.call('HINCRBYFLOAT', 'onegood:latency', 'sum', ms * count)
  end
end

-- Returns whether the inbox still has the updates that the worker read. A failover may have put
-- others in their places since. They came from one read, so the last vouches for the rest.
local function has_applied_updates(a, count)
  local last = item_at(a.slug, 'inbox', a.base_version + count)
  return last.update and (last.stamp or '') == a.stamps[count]
end

-- Returns the notice of a commit of `bytes`. changes.py describes it.
local function notice_of(a, bytes)
  local lines = {a.slug}
  if bytes <= MOST_NOTICE_BYTES and not next(a.piece_counts) then
    for i, stamp in ipairs(a.stamps) do
      lines[i + 1] = (a.base_version + i) .. ' ' .. stamp .. ' ' .. ARGV[FIRST_TEXT + i - 1]
    end
  end
  return table.concat(lines, '\n')
end

function commands.renew(a)
  local meta = owned(a)
  if not meta then return false end
  redis.call('ZADD', due(meta.queue), lease_end(a, meta), a.slug)
  if meta.status == 'queued' then redis.call('HSET', key(a.slug, 'meta'), 'status', 'running') end
  if meta.status == 'running' and a.progress > tonumber(meta.progress or 0) then
    redis.call('HSET', key(a.slug, 'meta'), 'progress', a.progress)
  end
  return 1
end

-- Returns the type of the next update, found without parsing it, and its stamp.
function commands.next_type(a)
  local item = item_at(a.slug, 'inbox', a.seq)
  local kind = string.match(item.update or '', '"type":"([%a_]+)"')
  return kind and {kind, item.stamp or ''} or false
end

-- Appends entries to the log, or returns false if the caller may not. The texts are the entries,
-- followed by a job's result or an empty text.
function commands.commit(a)
  local meta = owned(a)
  -- This check is why no update gets two entries, even if two workers have applied it.
  if not meta or tonumber(meta.version) ~= a.base_version or meta.hash ~= a.base_hash then
    return false
  end
  -- Entry 1 and a job's entries answer only the problem, which is the same under one lease.
  local answers_updates = kind_of(a.slug) == 'instance' and a.base_version > 0
  if answers_updates and not has_applied_updates(a, #ARGV - FIRST_TEXT) then return false end
  local meta_key, version, bytes = key(a.slug, 'meta'), a.base_version, 0
  for i = FIRST_TEXT, #ARGV - 1 do
    version, bytes = version + 1, bytes + length_of(ARGV[i])
    redis.call('XADD', key(a.slug, 'log'), version .. '-0',
      'entry', ARGV[i], 'stamp', a.stamps[version - a.base_version] or '')
    keep_pieces(a.slug, ARGV[i])
  end
  -- A commit shows that the work can be done, so earlier deaths no longer count against it.
  redis.call('HSET', meta_key,
    'version', version, 'hash', a.hash, 'version_stamp', a.stamps[#a.stamps] or '', 'deaths', 0)
  redis.call('HDEL', meta_key, 'ousted', 'stretch', 'fault')
  note_latencies(a.accepted, a.latency_bounds_ms)
  if a.error ~= '' then redis.call('HSET', meta_key, 'error', a.error) end
  if ARGV[#ARGV] ~= '' then redis.call('SET', key(a.slug, 'result'), ARGV[#ARGV]) end
  keep_pieces(a.slug, ARGV[#ARGV])

  local wants_snapshot = 0
  if kind_of(a.slug) == 'job' then
    redis.call('HINCRBY', meta_key, 'base_bytes', bytes)
    if a.status ~= '' then finish_job(a.slug, meta, a.status, a.time) end
  else
    if a.status ~= '' then redis.call('HSET', meta_key, 'status', a.status) end
    if a.base_version == 0 then drop_pieces(a.slug, item_at(a.slug, 'inbox', 1).update) end
    -- The updates that now have entries leave the inbox in the same atomic step.
    redis.call('XTRIM', key(a.slug, 'inbox'), 'MINID', (version + 1) .. '-0')
    -- A snapshot is due once the entries since the last one are larger than it. Its cost is then a
    -- constant share of the cost of those entries, however large the instance is.
    if a.base_version == 0 then
      redis.call('HSET', meta_key, 'base_bytes', bytes)
    elseif redis.call('HINCRBY', meta_key, 'tail_bytes', bytes)
        > math.max(tonumber(meta.base_bytes), a.least_tail_bytes) then
      redis.call('HSET', meta_key, 'tail_bytes', 0)
      wants_snapshot = 1
    end
  end
  announce(notice_of(a, bytes))
  return {last_wakeup(meta.queue), waiting(meta.queue), wants_snapshot}
end

-- Ends the lease, and makes the subject due again if it has work left. Returns the queue to send a
-- task to, or false. A `fault` counts as a death. With `rests`, the work is due only after the time
-- of a lease.
function commands.release(a)
  local meta = owned(a)
  if not meta then return false end
  redis.call('HDEL', key(a.slug, 'meta'), 'owner')
  redis.call('ZREM', due(meta.queue), a.slug)
  local is_job = kind_of(a.slug) == 'job'
  local has_work = is_job or meta.accepted ~= meta.version
  if not has_work then -- earlier deaths must not count against an update still to come
    redis.call('HDEL', key(a.slug, 'meta'), 'deaths', 'ousted', 'stretch', 'fault')
  elseif a.fault ~= '' then
    redis.call('HSET', key(a.slug, 'meta'), 'deaths', (meta.deaths or 0) + 1, 'fault', a.fault)
  end
  if not is_job and meta.version ~= '0' and meta.queue ~= 'live' then
    -- It was solved on the `solve` queue. A live worker now loads it, before an update comes.
    redis.call('HSET', key(a.slug, 'meta'), 'queue', 'live')
    return enqueue(a.slug, 'live')
  end
  if meta.status == 'running' then redis.call('HSET', key(a.slug, 'meta'), 'status', 'queued') end
  if has_work and a.rests then redis.call('ZADD', due(meta.queue), lease_end(a, meta), a.slug) end
  return has_work and enqueue(a.slug, meta.queue)
end
