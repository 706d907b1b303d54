-- Closing schools against vaccinating the old, in a country with age groups, at a given R0.
--
--   epish run scripts/schools_or_vaccines.lua --set R0=1.8     (the figures are made up; or give your own:)
--   epish run scripts/schools_or_vaccines.lua --set sizes=ages.csv --set school=school.csv --set other=other.csv
local args = epi.args {
  sizes = "",               -- a row for each age group, youngest first: its label, if any, and its size
  school = "", other = "",  -- the contact matrices at school and everywhere else
  R0 = 2, coverage = 0.8,   -- of the oldest third of the groups, who are vaccinated over 60 days
  leap = 0.1, replicates = 40,
}
local school = args.school ~= "" and epi.matrix.load(args.school) or { { 7, 0.6, 0 }, { 0.2, 0.1, 0 }, { 0, 0, 0 } }
local other = args.other ~= "" and epi.matrix.load(args.other) or { { 3, 4.5, 0.5 }, { 1.5, 8, 1 }, { 0.5, 3, 2.5 } }
local names, sizes, fatality, old, doses = { "young", "adult", "old" }, { 2e6, 6e6, 2e6 }, {}, {}, 0
if args.sizes ~= "" then names, sizes = {}, {} end
for _, row in ipairs(args.sizes ~= "" and epi.csv.read(args.sizes, { header = false }) or {}) do
  local n, size = #sizes + 1, tonumber(row[#row]) -- a header has no size
  names[n], sizes[n] = size and (#row > 1 and tostring(row[1]) or (other.names or {})[n] or n), size
end
for i = 1, #sizes do
  fatality[i] = 0.05 * 10 ^ (-3 * (#sizes - i) / math.max(#sizes - 1, 1)) -- from 0.005% to 5%
  if i > #sizes * 2 / 3 then old[#old + 1], doses = names[i], doses + args.coverage * sizes[i] end
end
local model = epi.model { states = { "S", "E", "I", "R", "D" }, params = { beta = 1, latent = 3, days = 5 }, rules = {
  { "S -> E", by = "I", rate = "beta" }, { "E -> I", rate = "1 / latent" },
  { "I -> R", rate = "1 / days", branches = { D = "fatality" } },
} }
local scenario = {
  model = epi.vaccination.model(model, { protection = 0.9 }), init = { I = 100 }, leap = args.leap,
  space = epi.space.groups { names = names, sizes = sizes, contacts = { school = school, other = other },
    attrs = { fatality = fatality } }, record = { every = 2 },
}
scenario.params = { beta = epi.theory.param_for_r0(scenario, "beta", args.R0) }
local close = epi.lockdown.policy { when = "I >= 0.1%", duration = 90, times = 1, close = "school" }
local vaccinate = epi.vaccination.campaign { who = epi.targets.groups { old }, every = 1, till = 60,
  doses = math.ceil(doses / 60) }
local comparison = epi.compare { scenario = scenario, replicates = args.replicates,
  variants = { nothing = {}, close_schools = { policies = close }, vaccinate_old = { policies = vaccinate } } }
print(comparison)
comparison:plot("schools_or_vaccines.png", { states = { "I", "D" } })
