-- A fit by each method, and forecasts. Each leaves a file with the calls of its function that it took.
-- With HOLD in its environment, the fit of that method hangs after the share HOLD_AT of ALL_CALLS.
local data = {}
for t, ill in ipairs { 2, 5, 9 } do data[t] = { t = t, date = "2021-03-0" .. t, ill = ill } end

for _, method in ipairs { "pmcmc", "abc", "mle" } do
  local calls = 0
  local function count()
    calls = calls + 1
    while os.getenv("HOLD") == method and calls > os.getenv("HOLD_AT") * os.getenv("ALL_CALLS") do math.sqrt(2) end
  end
  local function noise(observed, expected)
    count()
    return -(observed - expected) ^ 2 / 8
  end
  local function distance(simulated)
    count()
    return math.abs(simulated[3].ill - 9) + math.abs(simulated[2].ill - 5)
  end
  local abc = method == "abc"
  local fit = epi.fit {
    scenario = { model = epi.models.sir { beta = 1, gamma = 0.4 }, space = epi.space.mixed { n = 30 }, init = { I = 2 } },
    data = data, observe = { ill = { count = "I", noise = not abc and noise or nil } },
    priors = { beta = epi.dist.uniform { min = 0.2, max = 5 } },
    method = method, chains = method == "mle" and 1 or 3, draws = method ~= "mle" and 300 or nil,
    distance = abc and distance or nil, tolerance = abc and 1 or nil,
  }
  local file = assert(io.open(method .. ".calls", "w"))
  file:write(calls)
  file:close()
  print(fit)
  print(fit:forecast { tmax = 5, replicates = 7, variants = { usual = {}, slow = { scale = { beta = 0.5 } } } })
end
