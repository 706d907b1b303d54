--- Lockdowns: for a time, some parameters are scaled and some layers of contacts are closed.
local lockdown = {}

-- By name, the record that the lockdowns of that name share. Each replicate has its own copy.
local records = {}

-- Notes that a lockdown has begun (1) or ended (-1). A period lasts while any of them does.
local function note(sim, name, change)
  local record = records[name]
  if record.in_force == 0 then table.insert(record.periods, { start = sim.time, stop = math.huge }) end
  record.in_force, record.count = record.in_force + change, record.count + math.max(change, 0)
  if record.in_force == 0 then record.periods[#record.periods].stop = sim.time end
  sim:record(name, record.in_force > 0)
end

local function total(sim, name)
  local time = 0 -- up to the replicate's end, though a pending lift may have come later
  for _, period in ipairs(records[name].periods) do
    time = time + math.max(math.min(period.stop, sim.time) - period.start, 0)
  end
  sim:record(name .. "_count", records[name].count)
  sim:record(name .. "_time", time)
end

local function check_layer(sim, layer)
  if sim.groups then return sim:release(sim:hold { keep = layer }) end -- which only looks it up
  for _, known in ipairs(assert(sim.graph, "a grid has no layers to close"):layers()) do
    if known == layer then return end
  end
  sim.graph:layer(layer) -- raises an error with the nearest spelling
end

---@class LockdownOptions
---@field when? Condition What starts it, such as "I >= 5%".
---@field at? Time Instead of when, the time at which it starts.
---@field lift? Condition What ends it, such as "I <= 1%".
---@field duration? Positive How long it lasts or, with lift, the least that it lasts.
---@field scale? table<string, Rate> The factor for each parameter, as in { beta = 0.2 }.
---@field close? string|string[] The layers to switch off.
---@field times? Natural With when, the most lockdowns that there may be. The default is no limit.
---@field name? string Starts the names of its measures. The default is "lockdown".

--- Returns a policy that locks down on a threshold or at a time. Without lift or duration it never ends.
--- The measure "lockdown" follows it, as 1 or 0, and "lockdown_count" and "lockdown_time" total it.
--- ```lua
--- print(epi.run {
---   model = epi.models.sir { beta = 0.3, gamma = 1 },
---   space = epi.graph.erdos_renyi { n = 1000, mean_degree = 10 }, init = { I = 5 }, replicates = 20,
---   policies = { epi.lockdown.policy { when = "I >= 5%", lift = "I <= 1%", scale = { beta = 0.2 } } },
--- })
--- ```
---@param options LockdownOptions
---@return Policy
function lockdown.policy(options)
  local when, lift, duration, name = options.when, options.lift, options.duration, options.name or "lockdown"
  local factors = {}
  for param, factor in pairs(options.scale or {}) do factors[param] = factor end
  local layers = type(options.close) == "string" and { options.close } or { unpack(options.close or {}) }
  if (when == nil) == (options.at == nil) then
    error("it needs exactly one of when and at, to say when it starts", 0)
  elseif not next(factors) and #layers == 0 then
    error("it changes nothing; give scale, as in { beta = 0.2 }, or the layers to close", 0)
  elseif options.times and not when then
    error("times is for a lockdown that starts on a condition; give when, or leave times out", 0)
  end
  local most = when and (options.times or math.huge) or 1
  local count, hold, since, lifted, keeps_record = 0, nil, nil, nil, false

  local start
  local function finish(sim)
    if since == sim.time and lifted == sim.time then
      error("when and lift hold at once, so the lockdown starts and ends for ever; keep their thresholds apart", 0)
    end
    sim:release(hold)
    note(sim, name, -1)
    lifted = sim.time
    if count < most then sim:schedule { when = when, enters = {}, action = start } end
  end

  local function await_lift(sim) sim:schedule { when = lift, enters = {}, action = finish } end

  function start(sim)
    hold, count, since = sim:hold { scale = factors, close = layers }, count + 1, sim.time
    note(sim, name, 1)
    if duration then
      sim:schedule { after = duration, enters = {}, action = lift and await_lift or finish }
    elseif lift then
      await_lift(sim)
    end
  end

  local function open_record()
    if not records[name] then records[name], keeps_record = { in_force = 0, count = 0, periods = {} }, true end
    return keeps_record
  end

  local function prepare(sim)
    -- Misspellings are refused even if the lockdown never comes.
    for param in pairs(factors) do sim:unscaled(param) end
    for _, layer in ipairs(layers) do check_layer(sim, layer) end
    if open_record() then sim:record(name, 0) end
  end

  return {
    { at = 0, enters = {}, action = prepare },
    { when = when, at = options.at, enters = {}, action = start },
    { finish = function(sim)
      if open_record() then total(sim, name) end
    end },
  }
end

return lockdown
