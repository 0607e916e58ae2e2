package resolve

import (
	"cmp"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// asset is what is known of one underlying on the valuation date. Any part may be absent.
type asset struct {
	spot           *market.Spot
	surface, smile *market.Surface
	// dividends are those still to come, and closes those up to today.
	dividends []models.Dividend
	closes    []models.Close
	history   estimate
}

// unknownAsset stands for every underlying that no table names. It is never changed.
var unknownAsset asset

func (r *Resolver) asset(underlying string) *asset {
	if len(r.assets) == 0 {
		return &unknownAsset
	}
	return cmp.Or(r.assets[market.Key(underlying)], &unknownAsset)
}

func (r *Resolver) addAsset(key string) *asset {
	if r.assets[key] == nil {
		r.assets[key] = new(asset)
	}
	return r.assets[key]
}

func (r *Resolver) gatherAssets() {
	r.assets = map[string]*asset{}
	for key, spot := range r.data.Spots {
		r.addAsset(key).spot = &spot
	}
	for key, surface := range r.data.Surfaces {
		r.addAsset(key).surface = surface
	}
	for key, dividends := range r.data.Dividends {
		if next := slices.IndexFunc(dividends, func(d models.Dividend) bool { return d.ExDate > r.date }); next >= 0 {
			r.addAsset(key).dividends = dividends[next:]
		}
	}
	for key, closes := range r.data.History {
		end, _ := slices.BinarySearchFunc(closes, r.date+1, func(c models.Close, d models.Date) int { return cmp.Compare(c.Date, d) })
		a := r.addAsset(key)
		a.closes = closes[:end:end]
		a.history = r.estimate(key, a.closes)
	}
}

const actuarial = "actuarial"

func resamples(s *models.Series) bool {
	return s.Has(models.ColLaw) && s.Params.Law == models.LawHistory
}

// fillHistory gives the closes to a model that resamples them.
func fillHistory(s *models.Series, a *asset) {
	if !s.Has(models.ColLaw) && !s.Has(models.ColGrowth) && len(a.closes) > 0 && s.ModelName() == actuarial {
		s.SetText(models.ColLaw, models.LawHistory, models.FromHistory)
	}
	if resamples(s) {
		s.Params.History = a.closes
	}
}

// past is the resolver as a [models.Past].
type past struct{ *Resolver }

func (p past) Closes(underlying string) []models.Close { return p.asset(underlying).closes }
func (p past) IsBusinessDay(d models.Date) bool        { return p.calendar.IsBusinessDay(d) }
