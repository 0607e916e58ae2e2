package pricing_test

import (
	"bytes"
	"encoding/gob"
	"slices"
	"testing"

	. "github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/contract"
)

func TestACarriedStateOutranksItsCell(t *testing.T) {
	const begun = "underlying=X type=call strike=100 days=90 calendar=us start_date=2026-01-05 "
	for _, c := range []struct {
		terms, stale, current string
		carried               State
		column                Column
	}{
		{"product=barrier barrier=80 barrier_type=down-in", "barrier_hit=false", "barrier_hit=true", State{Hit: contract.WasHit}, ColBarrierHit},
		{"product=lookback-fixed spot=100", "running_max=90", "running_max=120", State{Max: 120}, ColRunningMax},
		{"product=asian-rate", "", "average_so_far=110", State{Average: 110}, ColAverageSoFar},
	} {
		p, s := Pricer{Market: twoShares(t)}, seriesOf(t, begun+c.terms, c.stale)
		cells := s.OwnState()
		s.Carry(c.carried)
		var wire bytes.Buffer
		var sent Series
		if err := gob.NewEncoder(&wire).Encode(s); err != nil {
			t.Fatal(err)
		} else if err := gob.NewDecoder(&wire).Decode(&sent); err != nil {
			t.Fatal(err)
		}
		got, want := p.Value(&sent, false), p.Value(seriesOf(t, begun+c.terms, c.current), false)
		if got != want || got.Status != OK || s.OwnState() != cells {
			t.Errorf("%s: got %+v with cells %+v, want %+v with cells %+v", c.terms, got, s.OwnState(), want, cells)
		}
		if !slices.ContainsFunc(p.Readings(s), func(r Reading) bool { return r.Column == c.column && r.From == FromEarlier }) {
			t.Errorf("%s: %s is not read as carried: %+v", c.terms, c.column, p.Readings(s))
		}
	}
}
