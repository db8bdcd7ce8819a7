-- Whole logins: each allowed attempt is followed by its outcome.
-- Arguments: the API key, the number of usercodes, one in how many logins fails, and the first login's number.
local open, opened, closed = {}, 0, 0
local usercodes, failEvery, serial
logins, refused, errors = 0, 0, 0

local threads = {}
function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  wrk.headers["Authorization"] = "Bearer " .. args[1]
  wrk.headers["Content-Type"] = "application/json"
  usercodes, failEvery, serial = tonumber(args[2]), tonumber(args[3]), tonumber(args[4])
  math.randomseed(serial)
end

function request()
  if closed < opened then
    closed = closed + 1
    local id = open[closed]
    open[closed] = nil
    local outcome = math.random(failEvery) == 1 and "failure" or "success"
    return wrk.format("POST", "/v1/attempts/" .. id .. "/outcome", nil, '{"outcome":"' .. outcome .. '"}')
  end
  -- A stride that visits every usercode before it repeats one, in an order that no index shares.
  serial = serial + 1
  local n = serial * 7919 % usercodes
  local address = string.format("198.18.%d.%d", math.floor(n / 256), n % 256)
  return wrk.format("POST", "/v1/attempts", nil, string.format('{"usercode":"user%d","address":"%s"}', n, address))
end

function response(status, _, body)
  local id = body:match('"attemptId":"([^"]+)"')
  if status ~= 200 then
    errors = errors + 1
  elseif id then
    opened = opened + 1
    open[opened] = id
  elseif body:find('"decision"', 1, true) then
    refused = refused + 1
  else
    logins = logins + 1
  end
end

function done(summary, latency)
  local thread, lost = threads[1], summary.errors
  print(string.format('\n{"logins":%d,"seconds":%f,"refused":%d,"errors":%d,"p50":%f,"p99":%f}',
    thread:get("logins"), summary.duration / 1e6, thread:get("refused"),
    thread:get("errors") + lost.connect + lost.read + lost.write + lost.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000))
end
