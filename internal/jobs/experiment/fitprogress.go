package experiment

import (
	"cmp"
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"

	"epish/internal/formats/safetext"
	"epish/internal/results/runlog"
)

// fitProgress tells how much of a fit is done and how long the rest should take: with
// a bar or, where none is drawn, in a line now and then.
type fitProgress struct {
	progress
	// The pace is that since some work was first done, which was this much.
	paceFrom  time.Time
	paceShare float64
}

const barSteps = 1000

func (j *Job) newFitProgress(spec runlog.Spec) *fitProgress {
	p := &fitProgress{progress: progress{job: j, name: safetext.Line(cmp.Or(spec.Name, "fit")), started: time.Now(), tellAt: 30 * time.Second}}
	p.openBar(barSteps, progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	return p
}

func (p *fitProgress) show(done float64) {
	status, lasted := "under way", time.Since(p.started)
	switch {
	case done == 0:
		status = "searching the priors and tuning"
	case p.paceFrom.IsZero():
		p.paceFrom, p.paceShare = time.Now(), done
	case done > p.paceShare:
		left := time.Duration(float64(time.Since(p.paceFrom)) * min((1-done)/(done-p.paceShare), 1e6))
		status = fmt.Sprintf("about %s left", roughly(left))
	}
	switch {
	case p.bar != nil && lasted >= time.Second:
		p.draw(fmt.Sprintf("%s (%s; %s)", p.name, lasted.Round(time.Second), status), min(int(done*barSteps), barSteps-1))
	case p.bar == nil && lasted >= p.tellAt:
		p.tellAt *= 2
		p.job.notef("%s: %.0f%% done after %s; %s", p.name, 100*done, lasted.Round(time.Second), status)
	}
}

func roughly(d time.Duration) string {
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", max(d.Seconds(), 1))
	case d < 100*time.Minute:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}
