-- Turns staged keys into an instance, in one step.

function commands.publish(a)
  local meta = meta_of(a.tag)
  if meta and meta.status ~= 'failed' then return meta.hash == a.hash and 'same' or 'other' end
  for part, count in pairs(a.counts) do
    local stored = redis.call(part == 'receipts' and 'HLEN' or 'XLEN', a.staging .. part)
    if stored ~= count then return 'expired' end
  end
  local place = redis.call('INCR', 'onegood:created') -- a full Redis refuses only the first write
  if meta then remove(a.tag, meta) end
  for part, count in pairs(a.counts) do
    if count > 0 then
      redis.call('RENAME', a.staging .. part, key(a.tag, part))
      redis.call('PERSIST', key(a.tag, part))
    end
  end
  redis.call('HSET', key(a.tag, 'meta'), 'uid', a.uid, 'fingerprint', a.fingerprint,
    'status', 'ready', 'created', a.created, 'queue', 'live', 'trace', 0, 'ttl', 0,
    'accepted', a.counts.log + a.counts.inbox, 'version', a.counts.log, 'hash', a.hash,
    'base_bytes', a.base_bytes)
  redis.call('ZADD', index_of(a.tag), place, a.tag)
  enqueue(a.tag, 'live') -- a sweeper rings for it
  return 'created'
end
