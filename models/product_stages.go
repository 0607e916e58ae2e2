package models

import (
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/exotic"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/paths"
)

const overTheDecision = "Black-Scholes, integrated over the spot on the day of the decision"

var compound = exoticProduct(Product{
	Name: "compound", Pays: "A later call or put against the strike", aliases: []string{"compuesta"},
	Needs: needsCallOrPut.Or(setOf(ColType2, ColStrike2, ColExpiry2)),
	Models: []*Model{
		exactModel(byQuadrature, overTheDecision, "Geske 1979",
			func(j *job, t *option.Terms) float64 { return exotic.Compound(t, j.later(t, j.contract.Type2)) }),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			underlying := laterValue(t, t.Years, j.later(t, j.contract.Type2))
			return run.OnSpot(t, t.Years, func(spot float64) float64 { return t.Payoff(underlying(spot)) })
		}),
	},
	check: checkSecondExpiry,
})

var extendible = exoticProduct(Product{
	Name: "extendible", Pays: "The payoff or, for fee, the same option to expiry2 at strike2", aliases: []string{"extendable", "extensible", "prorrogable"},
	Needs: needsCallOrPut.Or(setOf(ColStrike2, ColExpiry2)), Takes: setOf(ColFee),
	Models: []*Model{
		exactModel(byQuadrature, overTheDecision, "Longstaff 1990",
			func(j *job, t *option.Terms) float64 {
				return exotic.Extendible(t, j.later(t, j.series.Type), j.contract.Fee)
			}),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			extension := laterValue(t, t.Years, j.later(t, j.series.Type))
			return run.OnSpot(t, t.Years, func(spot float64) float64 { return max(t.Payoff(spot), extension(spot)-j.contract.Fee) })
		}),
	},
	check: checkSecondExpiry,
})

// later is the call or put at strike2 and expiry2.
func (j *job) later(t *option.Terms, kind string) exotic.Later {
	o := exotic.Later{Sign: option.Call, Strike: j.contract.Strike2, Years: j.yearsTo(j.contract.Expiry2, t)}
	if kind == Put {
		o.Sign = option.Put
	}
	return o
}

// laterValue gives an option's value from the spot at a later time.
func laterValue(t *option.Terms, at float64, o exotic.Later) func(spot float64) float64 {
	then := option.Terms{Sign: o.Sign, Strike: o.Strike, Vol: t.Vol, Rate: t.Rate, Yield: t.Yield, Years: max(o.Years-at, 0)}
	return func(spot float64) float64 {
		then.Spot = spot
		return analytic.European(&then)
	}
}

func checkSecondExpiry(j *job) error {
	s, last := j.series, j.contract.Expiry2
	switch {
	case float64(last-s.Date) < j.days-daySlack:
		return Faultf(BadValue, ColExpiry2, "%s is before the expiry. Correct one of them.", last)
	case last-s.Date > maxDays:
		return Faultf(OutOfRange, ColExpiry2, "%s is more than 100 years away. Check it.", last)
	}
	for _, d := range s.Dividends {
		if d.Amount > 0 && d.ExDate > s.Date && d.ExDate <= last {
			return Faultf(Unsupported, ColDividends, "product %s cannot honour the cash dividend of %s, which is due by expiry2. Give it as a yield.", j.product.Name, d.ExDate)
		}
	}
	return nil
}

var chooser = exoticProduct(Product{
	Name: "chooser", Pays: "On choice_date, for fee, the call or the put", aliases: []string{"de elección", "elección"},
	Needs: setOf(ColStrike, ColSpot, ColChoiceDate), Takes: setOf(ColFee),
	Models: []*Model{
		exactModel(byQuadrature, overTheDecision, "Rubinstein 1991", func(j *job, t *option.Terms) float64 {
			if j.hasChosen() {
				return analytic.European(t)
			}
			return exotic.Chooser(t, j.yearsToChoice(t), j.contract.Fee)
		}),
		simulatedModel(nil, func(j *job, run paths.Run, t *option.Terms) option.Quote {
			if j.hasChosen() {
				return plainPaths(run, t)
			}
			at, fee := j.yearsToChoice(t), j.contract.Fee
			call := laterValue(t, at, exotic.Later{Sign: option.Call, Strike: t.Strike, Years: t.Years})
			put := laterValue(t, at, exotic.Later{Sign: option.Put, Strike: t.Strike, Years: t.Years})
			return run.OnSpot(t, at, func(spot float64) float64 { return max(call(spot)-fee, put(spot)-fee, 0) })
		}),
	},
	check: func(j *job) error {
		switch day := j.contract.ChoiceDate; {
		case j.afterExpiry(day):
			return Faultf(BadValue, ColChoiceDate, "%s is after the expiry. Correct one of them.", day)
		case j.hasChosen() && !j.series.Has(ColType):
			return Faultf(Missing, ColType, "no value, and the choice was made on %s. Give the one that was chosen, or drop the series if neither was.", day)
		}
		return nil
	},
})

func (j *job) hasChosen() bool { return j.contract.ChoiceDate < j.series.Date }

// yearsToChoice keeps a choice that falls today at zero while theta moves the clock.
func (j *job) yearsToChoice(t *option.Terms) float64 {
	if j.contract.ChoiceDate == j.series.Date {
		return 0
	}
	return min(j.yearsTo(j.contract.ChoiceDate, t), t.Years)
}
