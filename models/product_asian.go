package models

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/asian"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

var asianRate = asianProduct(Product{
	Name: "asian-rate", Pays: "The average against the strike", Needs: needsCallOrPut,
	aliases: []string{"asian", "average rate", "average price", "asiática", "asiática precio promedio"},
}, europeanOnly)

var asianStrike = asianProduct(Product{
	Name: "asian-strike", Pays: "The final spot against the average", Needs: setOf(ColType, ColSpot),
	aliases: []string{"average strike", "asiática ejercicio promedio"},
}, europeanOrAmerican)

func asianProduct(p Product, styles []string) *Product {
	formula := exactModel(byFormula, "Closed form for a geometric average", "Kemna and Vorst 1990",
		func(j *job, t *option.Terms) float64 { return asian.Geometric(t, j.average(t)) })
	formula.check = func(j *job) error {
		if j.contract.Average != geometricAverage {
			return Faultf(Unsupported, ColModel, "an arithmetic average has no closed form. Use model auto.")
		}
		return nil
	}
	grid := exoticModel(byGrid, "One-factor grid for an arithmetic average, or early exercise", "Večeř 2002",
		func(j *job, t *option.Terms, greeks bool) option.Quote { return asian.Grid(t, j.average(t), greeks) })
	grid.Styles, grid.check, grid.coarse = styles, checkAsianGrid, true
	simulated := simulatedModel(func(j *job) int { return cmp.Or(len(j.contract.Fixings), paths.Samples) },
		func(j *job, run paths.Run, t *option.Terms) option.Quote { return run.Asian(t, j.average(t)) })

	p.Takes = setOf(ColAverage, ColFixings, ColAverageStart, ColAverageSoFar)
	p.Models, p.check, p.bounds = []*Model{formula, grid, simulated}, checkAsian, asianBounds
	p.auto = func(j *job) *Model {
		if j.contract.Average == geometricAverage && j.style == European {
			return formula
		}
		return grid
	}
	return exoticProduct(p)
}

func checkAsianGrid(j *job) error {
	switch {
	case j.style == American:
		return j.checkWidth(j.terms.Vol, 2)
	case j.contract.Average == geometricAverage:
		return Faultf(Unsupported, ColModel, "pde is not for a European geometric average, which has a closed form. Use model auto.")
	}
	return j.checkWidth(j.terms.Vol, 5)
}

// averageStart is when the average begins, if the row says so.
func (c *Contract) averageStart() Date { return cmp.Or(c.AverageStart, c.StartDate) }

// pastFixings counts those before a day.
func (c *Contract) pastFixings(today Date) (count int) {
	for _, d := range c.Fixings {
		if d < today {
			count++
		}
	}
	return count
}

// averagedFixings counts those that average_so_far stands for: the ones before
// today or, if it is given on the day of the first, that one.
func (s *Series) averagedFixings() int {
	past := s.Contract.pastFixings(s.Date)
	if past == 0 && s.Has(ColAverageSoFar) && slices.Contains(s.Contract.Fixings, s.Date) {
		return 1
	}
	return past
}

// averageBegan is the first day of an average that has a past, else zero.
func (c *Contract) averageBegan(today Date) Date {
	began := c.averageStart()
	if len(c.Fixings) > 0 {
		began = slices.Min(c.Fixings)
	}
	if began >= today {
		return 0
	}
	return began
}

func checkAsian(j *job) error {
	s, c := j.series, j.contract
	if start := c.averageStart(); j.afterExpiry(start) {
		return Faultf(BadValue, s.averageStartColumn(), "%s is after the expiry. Correct one of them.", start)
	}
	if err := j.checkFixings(); err != nil {
		return err
	}
	switch began := c.averageBegan(s.Date); {
	case began != 0 && !s.Has(ColAverageSoFar):
		return Faultf(Missing, ColAverageSoFar, "no value, and the average began on %s. Give the average up to yesterday, or a history table in --market.", began)
	case began != 0 || !s.Has(ColAverageSoFar):
		return nil
	case c.averageStart() == 0 && (len(c.Fixings) == 0 || c.FixingSchedule != ""):
		return Faultf(Missing, ColAverageStart, "no value, though average_so_far says that the average has begun. Give the day it began.")
	case s.averagedFixings() > 0:
		return nil
	case c.AverageSoFar == s.Spot || s.Origins[ColAverageSoFar] != FromCell:
		return nil // a new average stands at the spot, and --set is meant for the rows that can use it
	}
	return Faultf(BadValue, ColAverageSoFar, "%s is given, but nothing has been averaged yet. List the past fixings too, correct average_start, or clear it.", s.Format(ColAverageSoFar))
}

func (s *Series) averageStartColumn() Column {
	if s.Has(ColAverageStart) {
		return ColAverageStart
	}
	return ColStartDate
}

func (j *job) checkFixings() error {
	c := j.contract
	if len(c.Fixings) == 0 {
		if j.series.Has(ColFixings) {
			return Faultf(Missing, ColFixings, "%q gives no dates here. List them, separated by |.", j.series.Format(ColFixings))
		}
		return nil
	}
	dates := slices.Sorted(slices.Values(c.Fixings))
	switch first, last := dates[0], dates[len(dates)-1]; {
	case j.afterExpiry(last):
		return Faultf(BadValue, ColFixings, "%s is after the expiry. Correct one of them.", last)
	case first < c.AverageStart:
		return Faultf(BadValue, ColFixings, "%s is before average_start, %s. Correct one of them.", first, c.AverageStart)
	}
	for i, d := range dates[1:] {
		if d == dates[i] {
			return Faultf(BadValue, ColFixings, "%s is listed twice. List each fixing once.", d)
		}
	}
	return nil
}

// average is the series' average on t's clock. The valuation is at the close, so
// today's fixing is the series' own spot, and a bump of the spot leaves it alone.
func (j *job) average(t *option.Terms) *asian.Average {
	s, c := j.series, j.contract
	a := &asian.Average{Geometric: c.Average == geometricAverage, AsStrike: !j.product.Needs.Has(ColStrike)}
	// The weights of the days before today, of today, and of the rest.
	var past, today, rest float64
	switch start := cmp.Or(c.averageStart(), s.Date); {
	case len(c.Fixings) > 0:
		for _, d := range c.Fixings {
			if d > s.Date {
				a.Fixings = append(a.Fixings, min(j.yearsTo(d, t), t.Years))
			}
		}
		slices.Sort(a.Fixings)
		past, rest = float64(s.averagedFixings()), float64(len(a.Fixings))
		today = float64(len(c.Fixings)) - past - rest
	case start > s.Date:
		a.Start, rest = min(j.yearsTo(start, t), t.Years), 1
		if a.Start == t.Years {
			a.Fixings = []float64{t.Years}
		}
	default:
		past, today, rest = float64(s.Date-start)/s.DaysAYear(), t.Elapsed, t.Years
	}
	a.Fixed, a.SoFar = 1, c.extendedAverage(past, s.Spot, today)
	if rest > 0 {
		a.Fixed = (past + today) / (past + today + rest)
	}
	return a
}

// extendedAverage is the average so far, which has the weight past, once it has taken in a price.
func (c *Contract) extendedAverage(past, price, weight float64) float64 {
	switch share := weight / (past + weight); {
	case past == 0:
		return price
	case c.Average == geometricAverage:
		return c.AverageSoFar * math.Pow(price/c.AverageSoFar, share)
	default:
		return c.AverageSoFar + share*(price-c.AverageSoFar)
	}
}

// asianBounds follow from the forward of an arithmetic average.
func asianBounds(j *job) (low, high float64) {
	t := &j.terms
	a := j.average(t)
	if a.Geometric || t.American {
		return 0, math.Inf(1)
	}
	average, other := asian.Forwards(t, a)
	if a.AsStrike {
		return forwardBounds(t.Sign, other, average)
	}
	return forwardBounds(t.Sign, average, other)
}
