package models

import "math"

// IsMarked reports whether the row is a trade or a structure, and so has a value beside its price.
func (r *Row) IsMarked() bool {
	s := &r.Series
	if s.Structure != "" || math.IsNaN(s.Notional) {
		return true
	}
	// To the model leland a side is an input of the price, so by itself it makes no trade.
	return s.IsTrade() && (s.Has(ColNotional) || s.Has(ColQuantity) || s.ModelName() != "leland")
}

// Value is the unrounded price times the units held, in the series' currency. It is NaN if either is not known.
func (r *Row) Value() float64 {
	if r.Valuation.Rejected() {
		return math.NaN()
	}
	return r.Valuation.Price * r.Series.Units()
}
