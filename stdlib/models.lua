--- The textbook models. Each option is a rate per unit of time, and becomes a
--- parameter of the same name that policies can change. It may be an expression or a curve,
--- as in { beta = "R0 * gamma", gamma = 0.2, R0 = 2.5 }.
local models = {}

---@alias Parameter Rate|string|Curve

local infection = { "S -> I", by = "I", rate = "beta" }
local exposure = { "S -> E", by = "I", rate = "beta" }
local onset = { "E -> I", rate = "sigma" }
local recovery = { "I -> R", rate = "gamma" }
local recovery_without_immunity = { "I -> S", rate = "gamma" }
local waning = { "R -> S", rate = "omega" }

---@class SiRates
---@field beta Parameter Infection, for each infected contact.
---@field [string] Formula Any other parameter that an expression or a curve here names.

--- Infection for life: S -> I.
--- ```lua
--- print(epi.models.si { beta = 0.3 })
--- ```
---@param options SiRates
---@return Model
function models.si(options)
  return epi.model { name = "si", states = { "S", "I" }, params = options, rules = { infection } }
end

---@class SirRates
---@field beta Parameter Infection, for each infected contact.
---@field gamma Parameter Recovery.
---@field [string] Formula Any other parameter that an expression or a curve here names.

--- Recovery without immunity: S -> I -> S.
--- ```lua
--- print(epi.models.sis { beta = 0.3, gamma = 1 })
--- ```
---@param options SirRates
---@return Model
function models.sis(options)
  return epi.model {
    name = "sis",
    states = { "S", "I" },
    params = options,
    rules = { infection, recovery_without_immunity },
  }
end

--- Recovery with lasting immunity: S -> I -> R.
--- ```lua
--- print(epi.models.sir { beta = 0.3, gamma = 1 })
--- ```
---@param options SirRates
---@return Model
function models.sir(options)
  return epi.model { name = "sir", states = { "S", "I", "R" }, params = options, rules = { infection, recovery } }
end

---@class SirsRates
---@field beta Parameter Infection, for each infected contact.
---@field gamma Parameter Recovery.
---@field omega Parameter Loss of immunity.
---@field [string] Formula Any other parameter that an expression or a curve here names.

--- Immunity that wanes: S -> I -> R -> S.
--- ```lua
--- print(epi.models.sirs { beta = 0.3, gamma = 1, omega = 0.1 })
--- ```
---@param options SirsRates
---@return Model
function models.sirs(options)
  return epi.model {
    name = "sirs",
    states = { "S", "I", "R" },
    params = options,
    rules = { infection, recovery, waning },
  }
end

---@class SeirRates
---@field beta Parameter Infection, for each infected contact.
---@field sigma Parameter End of the latent period.
---@field gamma Parameter Recovery.
---@field [string] Formula Any other parameter that an expression or a curve here names.

--- A latent period, then lasting immunity: S -> E -> I -> R.
--- ```lua
--- print(epi.models.seir { beta = 0.3, sigma = 0.5, gamma = 1 })
--- ```
---@param options SeirRates
---@return Model
function models.seir(options)
  return epi.model {
    name = "seir",
    states = { "S", "E", "I", "R" },
    params = options,
    rules = { exposure, onset, recovery },
  }
end

---@class SeirsRates
---@field beta Parameter Infection, for each infected contact.
---@field sigma Parameter End of the latent period.
---@field gamma Parameter Recovery.
---@field omega Parameter Loss of immunity.
---@field [string] Formula Any other parameter that an expression or a curve here names.

--- A latent period, and immunity that wanes: S -> E -> I -> R -> S.
--- ```lua
--- print(epi.models.seirs { beta = 0.3, sigma = 0.5, gamma = 1, omega = 0.1 })
--- ```
---@param options SeirsRates
---@return Model
function models.seirs(options)
  return epi.model {
    name = "seirs",
    states = { "S", "E", "I", "R" },
    params = options,
    rules = { exposure, onset, recovery, waning },
  }
end

return models
