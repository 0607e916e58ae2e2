// Package resolve finds the inputs that a row lacks. Each comes from the first
// of its symbol, the rules, its MexDer class and the market tables that has it.
package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers"
)

// Resolver completes the rows of one day. Once LearnSmiles has returned, it is safe for concurrent use.
type Resolver struct {
	date       models.Date
	allowStale bool
	volatility config.Volatility
	calendar   *market.Calendar
	classes    classes
	rules      rules
	data       *market.Data
	// assets has, by key, everything that the tables say of an underlying, so that a row costs one look-up.
	assets map[string]*asset
}

// Calendar is the Mexican calendar with the settings' exceptions.
func Calendar(m *config.Method) *market.Calendar {
	return &market.Calendar{Closed: m.Calendar.Closed, Open: m.Calendar.Open}
}

// New returns the resolver for m's date, or an error if the market data is stale or a rule cannot be read.
func New(m *config.Method, data *market.Data, o *readers.Options) (*Resolver, error) {
	if len(data.Stale) > 0 && !m.AllowStale {
		more := ""
		if n := len(data.Stale) - 1; n > 0 {
			more = fmt.Sprintf(" (and %d more)", n)
		}
		return nil, fmt.Errorf("stale market data: %s%s, and the valuation date is %s. Use that day's data, check --date, or pass --allow-stale", data.Stale[0], more, m.Date)
	}
	r := &Resolver{date: m.Date, allowStale: m.AllowStale, volatility: m.Volatility, calendar: Calendar(m), data: data}
	r.gatherAssets()
	r.classes = newClasses(m.Classes, r.calendar, r.date)
	var err error
	if r.rules, err = newRules(m.Rules, r.date, o); err != nil {
		return nil, config.Errorf("%w", err)
	}
	return r, nil
}

// Resolve fills in what the row lacks, or rejects it. A rejected row still gets its id.
func (r *Resolver) Resolve(row *models.Row) {
	s := &row.Series
	if row.Valuation.Rejected() {
		_, _ = r.readSymbol(s) // for the id alone: the first fault is the one to fix
	} else if fault := r.resolve(s); fault != nil {
		row.Reject(fault)
	}
	s.Complete()
}

func (r *Resolver) resolve(s *models.Series) *models.Fault {
	a, fault := r.resolveAllButVol(s)
	if fault == nil && lacksVol(s) {
		fault = r.fillVol(s, a)
	}
	if fault != nil || isVanilla(s) && s.Contract == nil {
		return fault
	}
	if fault := r.fillOtherAssets(s); fault != nil {
		return fault
	}
	return s.Season(past{r})
}

// resolveAllButVol is as far as a quoted series must go to give its point of a smile.
func (r *Resolver) resolveAllButVol(s *models.Series) (*asset, *models.Fault) {
	if fault := r.identify(s); fault != nil {
		return nil, fault
	}
	if s.Has(models.ColDate) && s.AsOf != r.date && !r.allowStale {
		return nil, models.Faultf(models.Stale, models.ColDate, "%s is not the valuation date %s. Use that day's file, check --date, or pass --allow-stale.", s.AsOf, r.date)
	}
	a := r.asset(s.Underlying)
	if a != &unknownAsset || !s.Has(models.ColRate) {
		if fault := r.fillSpotAndRates(s, a); fault != nil {
			return nil, fault
		}
	}
	if s.Params != nil || len(a.closes) > 0 {
		fillHistory(s, a)
	}
	return a, fillMidpoint(s)
}

// identify applies the symbol, the rules and the class, in that order.
func (r *Resolver) identify(s *models.Series) *models.Fault {
	class, fault := r.readSymbol(s)
	if fault != nil {
		return fault
	}
	r.rules.apply(s, class)
	if class != nil {
		s.Fill(&class.defaults, models.FromClass)
	}
	return nil
}

func isVanilla(s *models.Series) bool { return s.Product == "" || s.Product == models.Vanilla }

// Curves lists the zero curves by name.
func (r *Resolver) Curves() []*market.Curve {
	return slices.SortedFunc(maps.Values(r.data.Curves), func(a, b *market.Curve) int { return cmp.Compare(a.Name, b.Name) })
}
