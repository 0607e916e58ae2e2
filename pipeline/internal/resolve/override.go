package resolve

import (
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Override replaces a valued or rejected row's price with the one set by hand, if there is one.
// A duplicate stays rejected, since the first row with its id has the price, and so does a row of another day.
func (r *Resolver) Override(row *models.Row) {
	o, ok := r.overrides[row.Series.ID]
	v := &row.Valuation
	if !ok || v.Code() == models.Duplicate || v.Code() == models.Stale && v.Fault.Column == models.ColDate {
		return
	}
	if v.Rejected() {
		*v = models.Valuation{Fault: models.Faultf(models.Override, models.NoColumn, "price set by hand, in place of a rejection (%s): %s", message.Phrase(string(v.Code())), o.Reason)}
	} else {
		v.Fault = models.Faultf(models.Override, models.NoColumn, "price set by hand, in place of %.6f: %s", v.Price, o.Reason)
	}
	v.Status, v.Price, v.StdErr = models.Warning, o.Price, 0
}

// Overrides are the table's, by id.
func (r *Resolver) Overrides() map[string]market.Override { return r.overrides }
