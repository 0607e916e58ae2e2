package pipeline

import (
	"fmt"
	"slices"

	"github.com/valuador/valuador/models"
)

// barrier says whether a barrier has been touched, and when.
func (e *explanation) barrier(seen *models.Observations) {
	touch, today := seen.Touch, e.row.Series.Date
	switch {
	case !seen.HasBarrier:
	case touch.Date == 0 && seen.Touched:
		e.Line("Barrier", "touched, as barrier_hit says; no close in the history shows the day")
	case touch.Date == 0:
		e.Line("Barrier", "not touched")
	case touch.Date == today:
		e.Line("Barrier", fmt.Sprintf("touched by the spot of %s, %.10g; no earlier close in the history reaches it", today, touch.Price))
	case seen.Touched:
		e.Line("Barrier", fmt.Sprintf("touched on %s, by a close of %.10g", touch.Date, touch.Price))
	default:
		e.Line("Barrier", fmt.Sprintf("not touched, as barrier_hit says, though the close of %s was %.10g", touch.Date, touch.Price))
	}
}

// fixings lists an average's fixings up to today, and counts the rest.
func (e *explanation) fixings(all []models.Close) {
	if len(all) == 0 {
		return
	}
	s := &e.row.Series
	past := slices.DeleteFunc(slices.Clone(all), func(c models.Close) bool { return c.Date > s.Date })
	e.Line()
	e.Line("Fixing", "Value", "From")
	for _, fixing := range past {
		switch value := fmt.Sprintf("%.10g", fixing.Price); {
		case fixing.Date == s.Date:
			e.Line(fixing.Date.String(), value, "the spot")
		case fixing.Price == 0:
			e.Line(fixing.Date.String(), "unknown", "no close in the history; average_so_far covers it")
		case s.Has(models.ColAverageSoFar) || s.Contract != nil && s.Contract.Carried.Average != 0:
			e.Line(fixing.Date.String(), value, "the history's close; average_so_far was used instead")
		default:
			e.Line(fixing.Date.String(), value, "the history's close")
		}
	}
	if rest := all[len(past):]; len(rest) > 0 {
		e.Line("To come", fmt.Sprintf("%d of %d", len(rest), len(all)), fmt.Sprintf("%s to %s", rest[0].Date, rest[len(rest)-1].Date))
	}
}
