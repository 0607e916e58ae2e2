package resolve

import (
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
)

// IsSetAside reports whether a row was rejected as a duplicate or as another day's. Either way, it is not today's series of its id.
func IsSetAside(v *models.Valuation) bool {
	return v.Code() == models.Duplicate || v.Code() == models.Stale && v.Fault.Column == models.ColDate
}

// Override replaces a valued or rejected row's price with the one set by hand, if there is one and the row is not set aside.
func (r *Resolver) Override(row *models.Row) {
	o, ok := r.overrides[ids.FullID(&row.Series)]
	v := &row.Valuation
	if !ok || IsSetAside(v) {
		return
	}
	if v.Rejected() {
		*v = models.Valuation{Fault: models.Faultf(models.Override, models.NoColumn, "price set by hand, in place of a rejection (%s): %s", message.Phrase(string(v.Code())), o.Reason)}
	} else {
		v.Fault = models.Faultf(models.Override, models.NoColumn, "price set by hand, in place of %.6f: %s", v.Price, o.Reason)
	}
	v.Status, v.Price, v.StdErr = models.Warning, o.Price, 0
	if !v.HasInputs {
		v.Low, v.High, v.HasRange = o.Price, o.Price, true
	}
	v.Source, v.Level = models.SourceOverride, models.LevelUnobservable
	v.Span(o.Price)
}

// Overrides returns the prices set by hand, by id.
func (r *Resolver) Overrides() map[string]market.Override { return r.overrides }
