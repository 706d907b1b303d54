package figures

import (
	"math"
	"slices"
	"time"

	"epish/internal/drawing/render"
	"epish/internal/fitting/fit"
)

func (v Value) date() (time.Time, bool) {
	date, err := time.Parse(time.DateOnly, v.Text)
	return date, err == nil
}

// dates returns a sheet's x, if all of it is written as 2021-03-04.
func (s *sheet) dates() (dates []time.Time) {
	for _, row := range s.rows {
		v := s.table.at(row, s.X)
		if date, ok := v.date(); ok {
			dates = append(dates, date)
		} else if !v.empty() {
			return nil
		}
	}
	return dates
}

// sharedCalendar returns one if every sheet's x is dates. Its unit is their least gap, so
// that regular dates have the positions that any other texts would.
func sharedCalendar(sheets []*sheet) *render.Calendar {
	const mostNamedBars = 7
	var all []time.Time
	for _, s := range sheets {
		dates := s.dates()
		if dates == nil || s.Kind == Heat {
			return nil
		}
		all = append(all, dates...)
	}
	slices.SortFunc(all, time.Time.Compare)
	if all = slices.CompactFunc(all, time.Time.Equal); len(all) < 2 || sheets[0].Kind == Bars && len(all) <= mostNamedBars {
		return nil
	}
	inDays, least := render.Calendar{Origin: all[0], Days: 1}, math.Inf(1)
	for i := 1; i < len(all); i++ {
		least = min(least, inDays.Position(all[i])-inDays.Position(all[i-1]))
	}
	return &render.Calendar{Origin: all[0], Days: least}
}

func (s *sheet) placeDates(calendar *render.Calendar, rows []int) []float64 {
	places := make([]float64, len(rows))
	for i, row := range rows {
		places[i] = math.NaN()
		if date, ok := s.table.at(row, s.X).date(); ok {
			places[i] = calendar.Position(date)
		}
	}
	return places
}

// useDatesOf puts the dates of a fit's data along the time axis, if it has any.
func (s *sheet) useDatesOf(data *fit.Data) {
	if calendar, ok := data.Calendar(); ok && !s.XAxis.Log {
		s.calendar, s.xLabel = new(render.Calendar(calendar)), "date"
	}
}
