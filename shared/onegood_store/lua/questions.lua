-- Stores questions and their answers, which both expire. questions.py calls these commands.

local function question(id) return 'onegood:question:' .. id end

-- Lists a question on its queue. Returns false if no worker is running there, and else a list of
-- one item: the queue to send a task to, or false.
function commands.ask(a)
  if live_workers(a.queue) == 0 then return false end
  redis.call('HSET', question(a.id), 'about', ARGV[FIRST_TEXT], 'body', ARGV[FIRST_TEXT + 1])
  redis.call('PEXPIRE', question(a.id), a.limit_ms)
  redis.call('RPUSH', questions(a.queue), a.id)
  wake_waiting_workers(a.queue)
  -- A process that holds the instance idle, or keeps the solver of a large one, has just been
  -- woken. A task would bring in another process, which might have to load the instance. If none
  -- was listening after all, the next sweep sends the task.
  local meta = a.slug ~= '' and a.queue == 'live' and meta_of(a.slug)
  local is_held_idle = meta and meta.owner and meta.accepted == meta.version
  local is_large = meta and tonumber(meta.base_bytes or 0) > a.small_bytes
  return {not (is_held_idle or is_large) and queue_if_task_needed(a.queue)}
end

-- Hands out the oldest question that has not expired. Each is handed out only once, so that one
-- that kills its worker does not kill the next.
function commands.take(a)
  while true do
    local id = redis.call('LPOP', questions(a.queue))
    if not id then return false end
    local left_ms = redis.call('PTTL', question(id))
    if left_ms > 0 then
      local texts = redis.call('HMGET', question(id), 'about', 'body')
      redis.call('UNLINK', question(id))
      redis.call('HSET', ANSWERING, id, a.process)
      return {id, left_ms, texts[1], texts[2]}
    end
  end
end

function commands.answer(a) reply(a.id, a.outcome, ARGV[FIRST_TEXT]) end

function commands.collect(a)
  local answer = redis.call('HMGET', reply_of(a.id), 'outcome', 'text')
  if not answer[1] then return false end
  redis.call('UNLINK', reply_of(a.id))
  return answer
end
