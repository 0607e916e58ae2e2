// Package snapshot builds the day's market, from its tables and from the book's own quotes.
package snapshot

import (
	"fmt"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/market"
)

// Builder makes the market in two steps, because quotes can be read only in a market that has the tables.
type Builder struct {
	method *config.Method
	data   market.Data
	// Tables is the market of the tables alone.
	Tables *market.Snapshot
	// Previous is the last published day's market, or nil.
	Previous *market.Snapshot
}

// New refuses tables of another day, unless the settings allow them.
func New(m *config.Method, data *market.Data) (b *Builder, err error) {
	if len(data.Stale) > 0 && !m.AllowStale {
		more := ""
		if n := len(data.Stale) - 1; n > 0 {
			more = fmt.Sprintf(" (and %d more)", n)
		}
		return nil, fmt.Errorf("stale market data: %s%s, and the valuation date is %s. Use that day's data, check --date, or pass --allow-stale", data.Stale[0], more, m.Date)
	}
	b = &Builder{method: m, data: *data}
	b.Tables, err = b.snapshot()
	return b, err
}

func (b *Builder) snapshot() (*market.Snapshot, error) {
	return market.NewSnapshot(b.method.Date, &b.data, b.Conventions())
}

// Conventions are those of the settings.
func (b *Builder) Conventions() market.Conventions {
	m := b.method
	history := market.HistoryMethod{Window: m.Volatility.Window, Minimum: m.Volatility.Minimum, AllowStale: m.AllowStale}
	if m.Volatility.Method == "ewma" {
		history.Decay = m.Volatility.Decay
	}
	return market.Conventions{Calendars: Calendars(m), History: history, Linear: m.Interpolation == "linear", Format: m.Conventions()}
}

// Calendars are those that the settings add or change. Mexico's is always among them.
func Calendars(m *config.Method) map[string]calendar.Calendar {
	all := map[string]calendar.Calendar{string(calendar.MX): {Closed: m.Calendar.Closed, Open: m.Calendar.Open}}
	for _, own := range m.Calendars {
		name := market.Key(own.Name)
		c := all[name]
		all[name] = calendar.Calendar{Rule: own.Rule(), Closed: slices.Concat(c.Closed, own.Closed), Open: slices.Concat(c.Open, own.Open)}
	}
	return all
}

// Home is the calendar on which the vendor itself works.
func Home(m *config.Method) *calendar.Calendar { return new(Calendars(m)[string(calendar.MX)]) }
