-- Counts what is stored. metrics.py calls these commands, which write nothing.

-- Returns how much work waits, and how many subjects are under a lease.
function commands.queue(a)
  return {waiting(a.queue), redis.call('ZCOUNT', due(a.queue), '(' .. now_ms(), '+inf')}
end

-- Counts the next `most` subjects of a kind. Returns the place to go on from (or false at the end),
-- the number of their pending updates, and their statuses' counts as JSON.
function commands.subjects(a)
  local page = redis.call('ZRANGEBYSCORE', 'onegood:index:' .. a.kind, '(' .. a.after, '+inf',
    'WITHSCORES', 'LIMIT', 0, a.most)
  local pending, statuses = 0, {}
  for i = 1, #page, 2 do
    local meta = redis.call('HMGET', key(page[i], 'meta'), 'status', 'accepted', 'version')
    if meta[1] then
      statuses[meta[1]] = (statuses[meta[1]] or 0) + 1
      pending = pending + math.max(meta[2] - math.max(meta[3], 1), 0)
    end
  end
  return {#page == 2 * a.most and page[#page], pending, cjson.encode(statuses)}
end
