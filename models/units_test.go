package models

import (
	"math"
	"testing"
)

func TestHeldIsSignedUnits(t *testing.T) {
	for _, c := range []struct {
		column     Column
		amount     float64
		side, size string
		want       float64
	}{
		{ColStrike, 9, "", "100", 1}, {ColStrike, 9, "venta", "", -1},
		{ColNotional, 5, "buy", "100", 5}, {ColNotional, 5, "sell", "", -5}, {ColNotional, -5, "", "", -5}, {ColNotional, -5, "sell", "", -5},
		{ColQuantity, 5, "sell", "100", -500}, {ColQuantity, 5, "", "", 5}, {ColQuantity, 5, "", "a lot", math.NaN()},
	} {
		s := Series{ContractSize: c.size}
		s.SetNumber(c.column, c.amount, FromCell)
		s.SetText(ColSide, c.side, FromCell)
		if got := s.Units(); got != c.want && (!math.IsNaN(got) || !math.IsNaN(c.want)) {
			t.Errorf("%+v: held %v", c, got)
		}
	}
}
