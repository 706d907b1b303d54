local check = require("check")
local isolation = epi.isolation.policy

local function start(space, policies, init)
  return epi.start { model = check.still, space = space, init = init or { I = { "case" } }, policies = policies, tmax = 99 }
end

-- Every edge, as "from>to:layer:weight", in order.
local function edges(sim)
  local list = {}
  for _, a in ipairs(sim:agents()) do
    for _, e in ipairs(a:edges()) do
      if not e.incoming then list[#list + 1] = ("%s>%s:%s:%g"):format(a.name, e.agent.name, e.layer or "", e.weight) end
    end
  end
  table.sort(list)
  return table.concat(list, " ")
end

local function contacts(sim, name) return check.names(sim:agent(name):contacts()) end

-- A case with 20 contacts, who are exposed but infect nobody.
local function exposed(options)
  local model = epi.model {
    states = { "S", "E", "I", "R" }, rules = { { "S -> E", by = "I", rate = 1 }, { "I -> R", rate = 1 } },
  }
  return epi.run {
    model = model, space = epi.graph.bipartite { left = 1, right = 20 }, init = { I = { 1 } },
    policies = { isolation(options) }, replicates = 8000, record = false,
  }
end

check.test("isolation cuts transmission short", function()
  local result = exposed { detection = 0.8, delay = 0.25 }
  check.mean(result.final.E, 20 * (0.8 * (1 - math.exp(-0.5)) / 2 + 0.2 / 2))
  check.mean(result.measures.isolated, 0.8 * math.exp(-0.25))
  check.mean(exposed { delay = epi.dist.exponential { rate = 2 } }.final.E, 20 / 4)
end)

check.test("each contact is traced with the chance given", function()
  check.mean(exposed { tracing = 0.3 }.measures.quarantined, 6)
end)

check.test("cases and contacts leave and return on time", function()
  local sim = start(check.graph("case-a a-b b-c"),
    { isolation { delay = 1, duration = 2, tracing = 1, tracing_delay = 1, quarantine = 3 } })
  for _, want in ipairs { "b case", "b", "", "", "", "b case" } do
    sim:advance(0.5)
    check.equal(contacts(sim, "a"), want)
    sim:advance(0.5)
  end
end)

check.test("every edge comes back, whatever the overlaps, layers, weights and directions", function()
  for _, directed in ipairs { false, true } do
    local list = {}
    for from = 1, 12 do
      for to = 1, directed and 12 or from - 1 do
        for _, layer in ipairs { "home", "work" } do
          if from ~= to and math.random() < 0.3 then list[#list + 1] = { from, to, math.random(9), layer = layer } end
        end
      end
    end
    local span = epi.dist.uniform { min = 0, max = 3 }
    local sim = start(epi.graph.from_edges(list, { directed = directed }),
      { isolation { delay = span, duration = span, tracing = 0.7, tracing_delay = span } }, { I = 5 })
    local before = edges(sim)
    sim:advance(3)
    assert(edges(sim) ~= before)
    sim:advance(7)
    check.equal(edges(sim), before)
  end
end)

check.test("an isolated agent can neither reach nor be reached", function()
  local sim = start(check.graph("case-a b-case", { directed = true }), { isolation() })
  sim:advance(1)
  check.equal(edges(sim), "")
end)

local layers = epi.graph.from_edges { { "case", "kin", layer = "home" }, { "case", "mate", layer = "school" } }

check.test("kept layers stay", function()
  local sim = start(layers, { isolation { keep = "home" } })
  sim:advance(1)
  check.equal(contacts(sim, "case"), "kin")
end)

check.test("a school that reopens does not end isolation", function()
  local sim = start(layers, { epi.lockdown.policy { at = 0, duration = 2, close = "school" }, isolation { at = 1, duration = 3 } })
  sim:advance(3)
  check.equal(contacts(sim, "case"), "")
  sim:advance(2)
  check.equal(contacts(sim, "case"), "kin mate")
end)

check.test("detection is of one infection, from the start of the policy, and of the living", function()
  local sim = start(check.graph("case-a a-b"), { isolation { at = 1, delay = 2, duration = 5 } })
  sim:advance(2)
  sim:set_state("case", "S")
  sim:set_state("case", "I")
  sim:set_state("b", "I")
  sim:remove_agent("b")
  sim:advance(1.5)
  check.equal(contacts(sim, "case"), "a")
  sim:advance(1)
  check.equal(contacts(sim, "case"), "")
  sim:remove_agent("a")
  sim:advance(9)
  check.equal(contacts(sim, "case"), "")
end)

check.test("bad options are refused", function()
  local function advance(space, options) start(space, { isolation(options) }, { I = 1 }):advance(1) end
  check.fails("detection is 60", isolation, { detection = 60 })
  check.fails("give the chance of tracing", isolation, { quarantine = 3 })
  check.fails('"home"', advance, layers, { keep = "hom" })
  check.fails('"E"', advance, layers, { state = "E" })
  check.fails("come and go", advance, epi.graph.from_edges { { 1, 2, start = 0, stop = 1 } }, { tracing = 1 })
  check.fails("a state of their own", advance, epi.space.grid { width = 3, height = 3, agents = 4 })
end)

check.test("a quarantined agent who falls ill has its earlier contacts traced", function()
  local sim = start(check.graph("case-a a-b b-c"), { isolation { tracing = 1 } }):advance(1)
  check.equal(contacts(sim, "c"), "b")
  sim:set_state("a", "I")
  check.equal(contacts(sim:advance(1), "c"), "")
end)

check.test("a newborn meets the isolated only once they are back", function()
  local sim = start(epi.graph.complete { n = 2 }, { isolation { duration = 2 } }, { I = { 1 } }):advance(1)
  sim:add_agent {}
  check.equal(#sim:advance(0.5):agent(1):contacts(), 0)
  check.equal(#sim:advance(1):agent(1):contacts(), 2)
end)
