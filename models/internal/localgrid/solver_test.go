package localgrid_test

import (
	"math"
	"testing"

	"github.com/valuador/valuador/models/internal/asian"
	"github.com/valuador/valuador/models/internal/localgrid"
	"github.com/valuador/valuador/models/internal/localvol/localvoltest"
	"github.com/valuador/valuador/models/internal/option"
)

func TestGridGivesQuantLibsValues(t *testing.T) {
	for _, c := range localvoltest.Cases() {
		var s localgrid.Solver
		m := c.Market
		check := func(name string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-4*want) {
				t.Errorf("%s, %s: got %.6f, want %.6f", c.Name, name, got, want)
			}
		}
		check("call", s.Value(localgrid.Option(option.Call, 110, 1), m), c.Call110)
		check("put", s.Value(localgrid.Option(option.Put, 80, 1), m), c.Put80)
		_, digital := localgrid.Expiry{Solver: &s, Market: m}.Digitals(option.Call, 110)
		check("digital", digital, c.Digital110)

		american := localgrid.Option(option.Put, 105, 1)
		american.Exercise = localgrid.ExerciseAt(option.Put, 105, nil)
		check("American", s.Value(american, m), c.AmericanPut105)

		out := localgrid.Option(option.Call, 100, 1)
		out.Barrier = &localgrid.Barrier{Corridor: option.Corridor{Low: 85, High: math.Inf(1)}, Rebate: 3}
		check("down and out", s.Value(out, m), c.DownOutCall100)
		out.Barrier = &localgrid.Barrier{Corridor: option.Corridor{Low: 80, High: 130}}
		check("double knock-out", s.Value(out, m), c.DoubleOutCall100)
		in := &localgrid.Claim{Years: 1, Barrier: &localgrid.Barrier{Corridor: option.Corridor{High: 115}, In: true}}
		in.Payoff = func(l *localgrid.Layer) {
			l.AddOption(option.Put, 100)
			l.Add(0)
		}
		check("up and in", s.Value(in, m), c.UpInPut100)

		check("call on the highest", s.Beyond(m, 1, 105), c.HighCall105)
		check("put on the lowest", s.Beyond(m, -1, 95), c.LowPut95)
		average := asian.Claim(c.Terms(option.Call, 100), &asian.Average{Fixings: localvoltest.Monthly()})
		check("Asian", s.Value(average, m), c.AsianCall100)
	}
}
