package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/diff"
	"github.com/valuador/valuador/pipeline/internal/inbox"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// History prints one series' prices and inputs over the days that are published in the settings' out, with a further
// line for each correction. from and to may be zero. A damaged folder is an error, after the rest has been printed.
func History(ctx context.Context, s *config.Settings, env *Env, id string, from, to models.Date) error {
	s, env = withDefaults(s, env)
	days, err := publication.Days(s.Out)
	if err != nil {
		return err
	}
	h := &history{Printer: env.printer()}
	h.Line("date", "revision", "event", "price", "change", "input", "spot", "vol", "rate", "yield", "days", "reason")
	searched, found := 0, false
	var problems error
	for _, day := range days {
		if day < from || to != 0 && day > to {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		events, err := eventsOf(publication.DayDir(inbox.Expand(s.Out, day), day), id, 1)
		for i := range events {
			h.print(&events[i])
		}
		searched, found, problems = searched+1, found || len(events) > 0, errors.Join(problems, err)
	}
	switch {
	case found:
		return errors.Join(h.Flush(), problems)
	case searched == 0:
		return fmt.Errorf("%s has no published day to search: check --out, --from and --to", s.Out)
	}
	return cmp.Or(problems, fmt.Errorf("none of the %d days published in %s has the id %q: give an INSTRUMENTO of the vector", searched, s.Out, id))
}

type history struct {
	*tabulate.Printer
	// last is the latest price that has been printed.
	last *diff.Price
}

func (h *history) print(e *event) {
	none := math.NaN()
	h.Line(e.date.String()).Number(0, float64(e.revision)).Text(string(e.kind))
	if e.facts == nil {
		h.Number(6, none, none).Text("").Number(6, none, none, none, none, none).Text(e.reason)
		return
	}
	now, change, input := diff.Price{Facts: *e.facts, Date: e.date}, none, ""
	if now.Price = ledger.Shown(now.Price); h.last != nil {
		if change = now.Price - h.last.Price; change != 0 {
			input = diff.Explain(*h.last, now).Input
		}
	}
	h.last = &now
	known := func(flags ledger.Flags, x float64) float64 {
		if now.Flags.Has(flags) {
			return x
		}
		return none
	}
	reason := e.reason
	if now.Flags.Has(ledger.Doubtful) {
		reason = strings.TrimSuffix("an input was doubtful; "+reason, "; ")
	}
	const inputs = ledger.HasInputs
	h.Number(6, now.Price, change).Text(input)
	h.Number(6, known(inputs, now.Spot), known(inputs|ledger.HasVol, now.Vol), known(inputs, now.Rate), known(inputs, now.Yield))
	h.Number(-1, math.Round(now.Days*1e6)/1e6).Text(reason)
}
