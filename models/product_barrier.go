package models

import (
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

var barrier = exoticProduct(Product{
	Name: "barrier", Pays: "A call or put that a touch of the barrier knocks in or out", aliases: []string{"barrera"},
	Needs:  needsCallOrPut.Or(setOf(ColBarrier, ColBarrierType)),
	Takes:  setOf(ColRebate, ColBarrierHit, ColMonitoring).Or(secondAssetColumns),
	Models: []*Model{barrierFormula, barrierQuadrature, barrierSimulation},
	auto:   autoBarrier, check: checkBarrier,
	bounds: func(j *job) (low, high float64) {
		return 0, analytic.European(&j.terms) + j.contract.Rebate*max(j.discount, 1)
	},
})

var (
	barrierFormula    = barrierModel(byFormula, "Closed form for a barrier that is watched continuously", "Reiner and Rubinstein 1991")
	barrierQuadrature = barrierModel(byQuadrature, "A barrier at daily closes, or on a second asset", "Andricopoulos, Widdicks, Duck and Newton 2003")

	barrierSimulation = simulatedModel(func(j *job) int { return len(j.contract.WatchDates) },
		func(j *job, run paths.Run, t *option.Terms) option.Quote {
			switch {
			case !j.series.isTouched():
				return run.Barrier(t, j.barrier(t))
			case j.contract.knocksIn():
				return plainPaths(run, t)
			}
			return option.Quote{Price: j.contract.rebateDue()}
		})
)

func barrierModel(name, summary, paper string) *Model {
	m := exactModel(name, summary, paper, func(j *job, t *option.Terms) float64 {
		switch {
		case !j.series.isTouched():
			return j.barrier(t).Value(t)
		case j.contract.knocksIn():
			return analytic.European(t)
		}
		return j.contract.rebateDue()
	})
	m.check = func(j *job) error {
		if j.barrierHasFormula() != (name == byFormula) {
			return Faultf(Unsupported, ColModel, "%s cannot value a barrier that is watched in this way. Use model auto.", name)
		}
		return nil
	}
	return m
}

func (j *job) barrierHasFormula() bool {
	return j.contract.Monitoring != atDailyCloses && !j.series.watchesSecond()
}

func autoBarrier(j *job) *Model {
	if j.barrierHasFormula() {
		return barrierFormula
	}
	return barrierQuadrature
}

// watchesSecond reports whether the barrier is on a second asset.
func (s *Series) watchesSecond() bool { return s.Has(ColUnderlying2) || s.Has(ColSpot2) }

func (c *Contract) knocksIn() bool { return c.BarrierType == downIn || c.BarrierType == upIn }

// barrierSide is +1 if prices that do not touch are above the barrier, else −1.
func (c *Contract) barrierSide() float64 {
	if c.BarrierType == downIn || c.BarrierType == downOut {
		return 1
	}
	return -1
}

func (c *Contract) touchesAt(price float64) bool { return c.barrierSide()*(price-c.Barrier) <= 0 }

// isTouched goes by the series' own spot, so that Greeks are those of the side that it is on.
func (s *Series) isTouched() bool {
	c, watched := s.Contract, s.Spot
	if s.watchesSecond() {
		watched = c.Spot2
	}
	return c.BarrierHit == wasHit || c.touchesAt(watched)
}

// rebateDue is what a knocked-out option is worth: its rebate on the day of the touch, and nothing after.
func (c *Contract) rebateDue() float64 {
	if c.BarrierHit == wasHit {
		return 0
	}
	return c.Rebate
}

// needsBarrierPast reports whether the price hangs on an earlier touch of which the series says nothing.
func (s *Series) needsBarrierPast() bool {
	c := s.Contract
	return s.began() && !s.Has(ColBarrierHit) && (!s.isTouched() || !c.knocksIn() && c.Rebate > 0)
}

// mostCloses is over thirty years of business days. The work grows as their number to the power 1.5.
const mostCloses = 8000

func checkBarrier(j *job) error {
	s, c := j.series, j.contract
	if s.watchesSecond() || s.fromCell(secondAssetColumns) != NoColumn {
		if absent := needsSecondAsset.without(s.Given).first(); absent != NoColumn {
			return j.missing(absent)
		}
	}
	switch {
	case s.needsBarrierPast():
		return Faultf(Missing, ColBarrierHit, "no value, and the barrier has been watched since %s. Give true or false, or a history table in --market.", c.StartDate)
	case c.Monitoring == atDailyCloses && len(c.WatchDates) == 0:
		return Faultf(Missing, ColMonitoring, "daily has not been turned into dates. Season the series on a calendar before valuing it.")
	case len(c.WatchDates) > mostCloses:
		return Faultf(OutOfRange, ColMonitoring, "daily gives %d closes, above the limit of %d. Check the expiry.", len(c.WatchDates), mostCloses)
	}
	return nil
}

// fromCell is the first of the columns that the row itself fills, or NoColumn.
func (s *Series) fromCell(among ColumnSet) Column {
	for c := range among.and(s.Given).All() {
		if s.Origins[c] == FromCell {
			return c
		}
	}
	return NoColumn
}

// barrier is the series' barrier on t's clock.
func (j *job) barrier(t *option.Terms) *exotic.Barrier {
	c := j.contract
	b := &exotic.Barrier{Level: c.Barrier, Rebate: c.Rebate, Side: c.barrierSide(), In: c.knocksIn()}
	if j.series.watchesSecond() {
		b.Second = new(j.secondAsset())
	}
	if c.Monitoring == atDailyCloses {
		// The last close is the expiry itself.
		for _, d := range c.WatchDates[:len(c.WatchDates)-1] {
			if d > j.series.Date {
				b.Closes = append(b.Closes, j.yearsTo(d, t))
			}
		}
		b.Closes = append(b.Closes, t.Years)
	}
	return b
}
