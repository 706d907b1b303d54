package theory

import (
	"fmt"
	"math"

	"epish/engine"
	"epish/internal/base/ticks"
)

// stay is a case's time in a cell. Its mean is length / rate, kept apart so that R0 can be exactly beta / gamma.
type stay struct {
	length, rate float64
	// ends says that the case may then be one no longer.
	ends bool
}

// during returns how often something with a rate happens in a stay.
func (s stay) during(rate float64) float64 { return rate * s.length / s.rate }

func (c *contagion) findStays() error {
	sizes := c.groupSizes()
	routes := make([][]engine.Entry, len(sizes))
	for _, route := range c.travel() {
		if routes[route.Row] = append(routes[route.Row], route); sizes[route.Column] == 0 && route.Value > 0 {
			return fmt.Errorf("group %q starts empty and cases travel to it, where they would be everyone; give it its usual size", c.groups.Names[route.Column])
		}
	}
	c.stays = make([]stay, len(sizes)*c.width)
	for cell := range c.stays {
		if c.infected[cell%c.width] {
			if err := c.findStay(cell, routes[cell/c.width]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *contagion) findStay(cell int, routes []engine.Entry) (err error) {
	group, state := cell/c.width, cell%c.width
	var rated, delayed []flow
	var delays []engine.Rule
	s := stay{length: 1}
	for i, rule := range c.Model.Rules {
		if rule.After != nil && len(rule.By) == 0 && (c.state(rule.From) == state || rule.From == engine.AnyState && c.state(rule.To) != state) {
			delays = append(delays, rule)
		}
		for _, f := range c.flows[i].in(group) {
			switch {
			case f.from != state || f.by != nil:
			case rule.After != nil:
				delayed = append(delayed, f)
			default:
				rated, s.rate = append(rated, f), s.rate+f.rate
			}
		}
	}
	if c.inSteps && s.rate > 1+1e-12 {
		return fmt.Errorf("the chances of the rules out of %q add up to %g; keep their sum to 1 at most", c.Model.States[state], s.rate)
	}
	for _, route := range routes {
		s.rate += route.Value
	}
	survives := 0.0
	if delays != nil {
		switch rule := delays[0]; {
		case len(delays) > 1:
			return refuse(rule, "races with another delay, whose outcome the equations cannot find; give one delay, with branches")
		case len(routes) > 0:
			return refuse(rule, "has a delay that cases take along as they travel, which the equations cannot follow; give stages with rates")
		case math.Abs(sumOfRates(delayed)-1) > 1e-12:
			return refuse(rule, "may leave a case where it is after its delay; branch to a state of its own")
		}
		if s.length, survives, err = c.delayedStay(delays[0], group, s.rate); err != nil {
			return err
		}
		s.rate = 1
	}
	leave := func(f flow, chance float64) {
		if c.isInfected(f.to) {
			c.onward = append(c.onward, engine.Entry{Row: group*c.width + f.to, Column: cell, Value: chance})
		} else {
			s.ends = s.ends || chance > 0
		}
	}
	for _, f := range rated {
		leave(f, s.during(f.rate))
	}
	for _, f := range delayed {
		leave(f, survives*f.rate)
	}
	for _, route := range routes {
		c.onward = append(c.onward, engine.Entry{Row: route.Column*c.width + state, Column: cell, Value: s.during(route.Value)})
	}
	c.stays[cell] = s
	return nil
}

func sumOfRates(flows []flow) (sum float64) {
	for _, f := range flows {
		sum += f.rate
	}
	return sum
}

// delayedStay returns the mean of a stay that a rule's delay ends, unless something
// with a rate does first, and the chance that it is the delay.
func (c *contagion) delayedStay(rule engine.Rule, group int, rate float64) (mean, survives float64, err error) {
	dist, drawn := rule.After.(engine.Dist)
	if drawn {
		dist, err = dist.Settle(func(q engine.Quantity) (float64, error) { return c.read(rule, q, group, 0) })
	} else if mean, err = c.value(rule, rule.After, group, 0); err == nil {
		dist, err = engine.Fixed(mean)
	}
	switch {
	case err != nil:
		return 0, 0, err
	case c.inSteps:
		if steps := ticks.Snap(mean / c.Model.Step); rate == 0 && steps >= 1 && steps == math.Round(steps) {
			return steps, 1, nil
		}
		return 0, 0, refuse(rule, "has a delay among steps, which the equations can follow only if it is a whole number of them and the one way out; give it a prob")
	case rate == 0:
		return dist.Mean(), 1, nil
	}
	ended := dist.MeanOf(func(delay float64) float64 { return -math.Expm1(-rate * delay) })
	if math.IsNaN(ended) {
		return 0, 0, refuse(rule, "races a rate with the delay %v, whose outcome the equations cannot find; use a gamma distribution", dist)
	}
	return ended / rate, max(1-ended, 0), nil
}
