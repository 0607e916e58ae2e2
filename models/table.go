package models

import (
	"slices"
	"strings"

	"github.com/valuador/valuador/models/internal/option"
)

// Model is an entry of the table of models: one method, and what it can honour.
type Model struct {
	Name    string
	Summary string
	// Paper is the source of the method, by author and year.
	Paper string
	// Research models are never chosen by auto, and may break a no-arbitrage bound with a warning.
	Research bool
	Styles   []string
	// Needs are the columns that it cannot do without, beyond its product's;
	// Takes are the optional ones, which include dividends if it honours them.
	Needs, Takes ColumnSet

	// onFuture says that the spot is a future's price, which has no carry.
	onFuture bool
	// normal says that prices may be negative and Terms.Vol is normal_vol.
	normal bool
	// ownLimits says that price handles zero volatility itself, because the
	// model's limit is not the payoff along the forward.
	ownLimits bool
	// coarse says that prices carry grid or sampling noise, so Greeks need wide bumps.
	coarse bool
	// check refuses terms that the method cannot honour, before any pricing. It may be nil.
	check func(*job) error
	// price values t, which is the job's terms or a bump of them. It may add
	// Greeks, and should spend time on them only if asked; the price must not depend on that.
	price func(j *job, t *option.Terms, greeks bool) (option.Quote, error)
}

// Product is an entry of the table of products: one payoff, and the models that value it.
type Product struct {
	Name string
	Pays string
	// Needs are the columns that define it; Takes are the optional terms. Any
	// other column of Contract contradicts it.
	Needs, Takes ColumnSet
	Models       []*Model

	aliases []string
	// auto picks the model for a series that names none. If nil, it is the first.
	auto func(*job) *Model
	// check refuses terms that contradict each other. It may be nil.
	check func(*job) error
	// bounds is the range of prices that offer no arbitrage. If nil, it is from zero up.
	bounds func(*job) (low, high float64)
}

var vanilla = &Product{
	Name: Vanilla, Pays: "The spot against the strike", aliases: []string{"vainilla", "plain vanilla"},
	Needs: setOf(ColType, ColStrike, ColSpot), Takes: setOf(ColExerciseDates, ColStartDate),
	Models: slices.Concat(closedForms, earlyExerciseModels, gridModels, simulationModels, researchModels),
	auto:   autoVanilla, check: checkVanilla, bounds: vanillaBounds,
}

var products = append([]*Product{vanilla}, exoticProducts...)

// Models lists the models for vanilla series. Callers must not change them.
func Models() []*Model { return slices.Clone(vanilla.Models) }

// Products lists the products, vanilla first. Callers must not change them.
func Products() []*Product { return slices.Clone(products) }

func productNamed(name string) *Product {
	for _, p := range products {
		if p.Name == name || name == "" {
			return p
		}
	}
	return nil
}

// ModelName is the series' model as the table of models spells it.
func (s *Series) ModelName() string { return tidyName(s.Model) }

// tidyName ignores case, and takes a space or an underscore for a hyphen.
func tidyName(name string) string {
	return strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(name, "_", "-"), " ", "-"))
}

func (p *Product) modelNamed(name string) *Model {
	for _, m := range p.Models {
		if m.Name == name {
			return m
		}
	}
	if tidy := tidyName(name); tidy != name {
		return p.modelNamed(tidy)
	}
	return nil
}

// The usual values of Model.Styles and Model.Needs.
var (
	europeanOnly       = []string{European}
	europeanOrAmerican = []string{European, American}
	needsRate          = setOf(ColRate)
	needsVol           = setOf(ColVol)
)
