package pricing

import (
	"cmp"
	"slices"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
)

// restate turns the valuation of the Terms into that of a contract that is paid apart. Rho moves the discount curve too.
func (p *pricing) restate(v *Valuation) {
	pay, t := &p.Payment, &p.Terms
	v.PaidApart = true
	if v.Forward *= pay.Late; !p.IsMargined() {
		if v.Rate = p.ShownRate() + 0; !p.model.OnFuture {
			v.Yield = p.ShownYield() + 0
		}
	}
	if v.HasGreeks && !p.IsMargined() {
		// The forward grows over CarryYears and the payoff is discounted over the payment's, where the method took the time to expiry for both.
		byForward := v.Delta * t.Spot / 100
		if years := p.Horizon().Years; years > 0 {
			byForward = -v.RhoYield / years
		}
		more := byForward * (pay.CarryYears - t.Years)
		v.Rho, v.RhoYield = v.Rho+more-(pay.Years-t.Years)*v.Price/100, v.RhoYield-more
		if pay.Years > 0 {
			v.Theta += (pay.Rate - paidIf(t.Years > 0, t.Rate)) * v.Price / p.Clock.DayCount.DaysAYear()
		}
	}
	if v.HasGreeks && pay.InFirstCurrency {
		v.Delta -= v.Price / t.Spot
		v.Gamma -= 2 * v.Delta / t.Spot
	}
	scale := p.Scale()
	for _, x := range [...]*float64{&v.Price, &v.StdErr, &v.Delta, &v.Gamma, &v.Vega, &v.Theta, &v.Rho, &v.RhoYield} {
		*x = *x*scale + 0
	}
}

// applyPayment fits the payoff to how it is paid.
func (p *pricing) applyPayment() error {
	pay := &p.Payment
	if pay.InFirstCurrency && slices.ContainsFunc(p.fields, func(f col.Field) bool { return (f.Column == col.Cash || f.Column == col.Rebate) && !f.IsZero() }) {
		p.Warn(fault.New(fault.Doubtful, col.Currency, "the price is in %s, but cash and rebate are taken to be in %s. Check that they are.", p.Pair.First, p.Pair.Second))
	}
	if b, ok := p.payoff.(*contract.Barrier); ok {
		b.Rebate /= pay.Late
	}
	if pay.Expiry == 0 {
		return nil
	}
	claim, err := p.settle()
	if err == nil {
		p.product, p.model, p.payoff, p.fields, p.Style = settled, settled.Models[0], claim, nil, contract.European
	}
	return err
}

// settlement is what an expired contract has still to deliver: units of the asset, and cash. Product is the one that it was.
type settlement struct {
	asset, cash float64
	product     string
}

func (s *settlement) Product() string { return s.product }

// settled is the product of every contract between its expiry and its payment.
var settled = &Product{
	Models: []*Model{linearModel(func(p *pricing) (asset, cash float64) {
		s := p.payoff.(*settlement)
		return s.asset, s.cash
	})},
	bounds: linearBounds, linear: true,
}

// settle finds what the contract came to, from the close of its expiry.
func (p *pricing) settle() (*settlement, error) {
	s, t := &settlement{product: p.product.Name}, &p.Terms
	if bond, ok := p.payoff.(*contract.ZeroCoupon); ok {
		s.cash = bond.Cash
		return s, nil
	}
	last, noClose := p.closeAtExpiry()
	exchange := func(units float64) {
		if s.cash = -units * t.Strike; p.Pair != nil {
			s.asset = units
		} else {
			s.cash += units * last
		}
	}
	exercised := t.Sign*(last-p.Contract.Strike) > 0
	switch payoff := p.payoff.(type) {
	case nil:
		exchange(paidIf(exercised, t.Sign))
	case *contract.Forward:
		if exchange(forwardUnits(payoff)); p.Pair != nil {
			return s, nil // it is delivered whatever the close
		}
	case *contract.CashOrNothing:
		s.cash = paidIf(exercised, payoff.Cash)
	case *contract.AssetOrNothing:
		s.cash = paidIf(exercised, last)
	case *contract.Barrier, *contract.Touch:
		touched, err := p.wasTouched(last)
		if err != nil {
			return nil, cmp.Or(noClose, err)
		}
		parts := p.knockParts()
		exchange(paidIf(exercised, t.Sign*(parts.vanilla+paidIf(!touched, parts.untouched))))
		s.cash += parts.cash + paidIf(!touched, parts.survival)
	default:
		return nil, p.cannotSettle()
	}
	return s, noClose
}

func (p *pricing) cannotSettle() error {
	return fault.New(fault.Expired, col.Expiry, "%s has passed, and what product %s came to is not worked out. Until %s, give the amount due as the cash of a zero-coupon.",
		p.Payment.Expiry, p.product.Name, p.Payment.Date)
}

// closeAtExpiry is from the history or, for the last business day, the previous spot.
func (p *pricing) closeAtExpiry() (float64, error) {
	expiry, days := p.Payment.Expiry, p.Market.Calendar(p.Contract.Calendar)
	p.past = marketPast{p.Market, days}
	if price, found := p.historyOf(p.Contract.Underlying, col.None).find(expiry); found {
		return price, nil
	} else if p.PreviousSpot != nil && days.Previous(p.Clock.Today) == expiry {
		return *p.PreviousSpot, nil
	}
	return 0, fault.New(fault.Missing, col.Expiry, "%s has passed, and what is paid on %s depends on that day's close. Add it to the history table of --market.", expiry, p.Payment.Date)
}

// wasTouched reports whether an expired contract's barrier was touched, up to its last close.
func (p *pricing) wasTouched(last float64) (bool, error) {
	b, start := p.trigger(), p.Contract.Start
	if _, onSecond := p.secondName(); onSecond {
		return false, p.cannotSettle()
	} else if err := cmp.Or(checkLevels(b), p.checkAge(col.StartDate, start)); err != nil {
		return false, err
	} else if b.Hit == contract.WasHit || b.touchesAt(last) || b.Hit == contract.NotHit || start == 0 {
		return b.Hit == contract.WasHit || b.touchesAt(last), nil
	}
	prices, missing := p.historyOf(p.Contract.Underlying, col.BarrierHit).between(start, p.Payment.Expiry)
	if slices.ContainsFunc(prices, b.touchesAt) {
		return true, nil
	}
	return false, missing
}
