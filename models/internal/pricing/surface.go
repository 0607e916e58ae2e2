package pricing

import (
	"encoding/binary"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/smile"
	"github.com/valuador/valuador/models/market"
)

// leastRepair is the move of a volatility, made to free a surface of arbitrage, that deserves a warning.
const leastRepair = 5e-4

// readSurface is an asset's volatility at its point.
func (p *pricing) readSurface(a *asset) float64 {
	at := a.point
	if p.market.Conventions().Linear || at.Years == 0 || !(at.Strike > 0 && at.Forward > 0) {
		return a.surface.Vol(at)
	}
	smooth := p.smoothSurface(a)
	if smooth == nil {
		return a.surface.Vol(at)
	}
	k := math.Log(at.Strike / at.Forward)
	p.warnOfRepair(a, smooth.RepairAt(k, at.Years))
	return smooth.Vol(k, at.Years)
}

// warnOfFarSurface catches moneyness or deltas that were read as strikes.
func (p *pricing) warnOfFarSurface(a *asset) {
	if a.Fit == nil && p.warning == nil && a.surface.IsFarFrom(a.spot) && a.surface.IsFarFrom(a.point.Strike) {
		p.warning = fault.New(fault.Doubtful, col.Vol,
			"the strikes of the vols table are nowhere near the spot, %s. If they are moneyness or deltas, write them as 90%% or 25P.", col.FormatNumber(a.spot))
	}
}

func (p *pricing) warnOfRepair(a *asset, size float64) {
	if size > leastRepair && p.warning == nil {
		p.warning = fault.New(fault.Arbitrage, col.Vol,
			"the volatilities of %s allow arbitrage, and were moved by up to %.2f points to the nearest that do not. Check them.", a.Name, 100*size)
	}
}

// surfaceKey is all that a smooth surface depends on: the quotes, and what gives their forwards.
type surfaceKey struct {
	surface           *market.Surface
	clock             calendar.Clock
	spot, rate, yield float64
	curve, yieldCurve *market.Curve
	forwards          *market.Forwards
	onFuture          bool
	treatment         option.Treatment
	dividends         xxh3.Uint128
	// years are the contract's expiry and horizon, for a surface that has no terms.
	years [2]float64
}

// mostSurfaces bounds a pricer's memory of them, at a few kilobytes each.
const mostSurfaces = 4096

// smoothSurface is an asset's surface by its own forwards. It is nil if the
// asset has none, or has one with a volatility of zero, through which nothing smooth can pass.
func (p *pricing) smoothSurface(a *asset) *smile.Surface {
	if a.surface == nil {
		return nil
	}
	if p.sharesFitsForwards(a) {
		return a.Fit.Smooth
	}
	key := surfaceKey{
		surface: a.surface, clock: p.clock, spot: a.spot, yieldCurve: a.yieldCurve, forwards: a.forwards,
		onFuture: p.model.OnFuture, treatment: p.treatment(), dividends: hashOf(a.dividends),
	}
	if key.curve, key.rate = p.growthOf(a); key.curve != nil {
		key.rate = 0
	}
	if a.yieldCurve == nil && a.forwards == nil {
		key.yield = a.yield
	}
	if a.spotFrom == col.FromForwards {
		key.forwards = a.Forwards
	}
	if a.surface.IsTimeless() {
		key.years = [...]float64{p.term.Years, p.horizon().Years}
	}
	smooth, known := p.surfaces[key]
	if !known {
		smooth = p.newSmoothSurface(a)
		remember(&p.surfaces, key, smooth, mostSurfaces)
	}
	return smooth
}

// sharesFitsForwards reports whether the contract reads an asset by the forwards and the clock of its fit, whose surface is then finished.
func (p *pricing) sharesFitsForwards(a *asset) bool {
	if a.Fit == nil || a.Fit.Smooth == nil {
		return false
	}
	own, fitted := p.fitTerms(), &a.Fit.Terms
	onFitsForwards := a.forwards == a.Fit.Forwards || p.model.OnFuture && a.spotFrom == col.FromForwards
	return onFitsForwards && own.DayCount == fitted.DayCount && own.Calendar == fitted.Calendar
}

// remember adds to a cache, which starts afresh once it is full.
func remember[K comparable, V any](cache *map[K]V, key K, value V, most int) {
	if *cache == nil || len(*cache) >= most {
		*cache = map[K]V{}
	}
	(*cache)[key] = value
}

func hashOf(dividends []market.Dividend) xxh3.Uint128 {
	if len(dividends) == 0 {
		return xxh3.Uint128{}
	}
	data := make([]byte, 0, 256)
	for _, d := range dividends {
		data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(data, uint32(d.ExDate)), math.Float64bits(d.Amount))
	}
	return xxh3.Hash128(data)
}

func (p *pricing) newSmoothSurface(a *asset) *smile.Surface {
	var given []*smile.Slice
	terms := a.surface.Terms()
	if a.surface.IsTimeless() {
		terms = []float64{0, 0}
	}
	for i, days := range terms {
		term := p.clock.InDays(days)
		if a.surface.IsTimeless() {
			term = [...]calendar.Term{p.term, p.horizon()}[i]
		}
		at := p.pointAt(a, term)
		strikes, vols := a.surface.Quotes(days, at)
		if len(vols) == 0 || at.Years == 0 || !(at.Forward > 0) || len(given) > 0 && at.Years == given[len(given)-1].Years {
			continue
		}
		k, w := make([]float64, len(vols)), make([]float64, len(vols))
		for i, vol := range vols {
			if k[i], w[i] = math.Log(strikes[i]/at.Forward), vol*vol*at.Years; len(vols) == 1 {
				k[i] = 0
			}
			if vol < leastSmoothVol || math.IsNaN(k[i]) || math.IsInf(k[i], 0) {
				return nil
			}
		}
		given = append(given, smile.NewSlice(at.Years, k, w))
	}
	if given == nil {
		return nil
	}
	return smile.Through(given)
}

const leastSmoothVol = 1e-6
