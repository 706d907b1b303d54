package experiment

import (
	"cmp"
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"

	"epish/internal/formats/safetext"
	"epish/internal/results/runlog"
)

// lane is what one worker is running.
type lane struct {
	worker    Worker
	task      *task
	replicate int
	lasted    time.Duration
}

// slowestOf is called after each writeEvery, and returns the replicate that has lasted longest.
func slowestOf(lanes []lane) (slowest lane) {
	for i := range lanes {
		l := &lanes[i]
		if l.lasted += writeEvery; l.worker != nil && l.lasted > slowest.lasted {
			slowest = *l
		}
	}
	return slowest
}

// progress is a bar that appears once work has taken a second. Where none is drawn,
// it tells now and then of a long replicate that only a stop limits.
type progress struct {
	job     *Job
	bar     *progressbar.ProgressBar // or nil
	name    string
	started time.Time
	shown   bool
	tellAt  time.Duration
}

func (j *Job) newProgress(first runlog.Spec, replicates int) *progress {
	p := &progress{job: j, name: safetext.Line(cmp.Or(first.Sweep, first.Name, "replicates")), started: time.Now(), tellAt: 5 * time.Second}
	p.openBar(replicates, progressbar.OptionShowCount(), progressbar.OptionSetElapsedTime(true))
	return p
}

func (p *progress) openBar(steps int, options ...progressbar.Option) {
	if p.job.options.ShowProgress {
		p.bar = progressbar.NewOptions(steps, append(options, progressbar.OptionSetWriter(p.job.options.Notes),
			progressbar.OptionSetDescription(p.name), progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish())...)
	}
}

// A terminal that cannot be drawn on is no reason to stop, so errors are dropped.

func (p *progress) show(done int, slowest lane) {
	if p.bar == nil {
		p.tellOf(slowest)
		return
	}
	if time.Since(p.started) < time.Second {
		return
	}
	description := p.name
	if slowest.lasted >= time.Second {
		description += fmt.Sprintf(" (at time %.4g)", slowest.worker.Time())
	}
	p.draw(description, done)
}

func (p *progress) draw(description string, done int) {
	p.shown = true
	p.bar.Describe(description)
	_ = p.bar.Set(done)
	if done == 0 {
		_ = p.bar.RenderBlank()
	}
}

func (p *progress) tellOf(l lane) {
	if l.lasted >= p.tellAt && l.task.plan.restsOnItsStop() {
		p.tellAt *= 4
		p.job.notef("replicate %d has reached time %.4g after %s; it has no tmax or max_events, and goes on until its stop holds", l.replicate, l.worker.Time(), l.lasted)
	}
}

func (p *progress) clear() {
	if p.shown {
		_ = p.bar.Clear()
	}
}

func (p *Plan) restsOnItsStop() bool {
	return p.Scenario.Stop != nil && p.Scenario.TMax == 0 && p.Scenario.MaxEvents == 0
}
