package models

import (
	"hash/fnv"

	"github.com/valuador/valuador/models/internal/option"
	"github.com/valuador/valuador/models/internal/simulate"
)

var simulationModels = []*Model{vanillaSimulation}

var vanillaSimulation = &Model{
	Name: "monte-carlo", Summary: "Seeded simulation, with its standard error", Paper: "Boyle 1977",
	Styles: europeanOnly, Needs: needsVol, Takes: setOf(ColPaths, ColSeed, ColDividends), coarse: true, price: simulateLognormal,
}

// simulateLognormal starts from the seed each time, so that the bumps for the Greeks share their draws.
func simulateLognormal(j *job, t *option.Terms, _ bool) (option.Quote, error) {
	return simulate.NewSource(j.seed()).Lognormal(t, j.paths(20_000)), nil
}

// seed is the column, else a hash of the series' id: never its row or its worker.
func (j *job) seed() uint64 {
	if j.series.Has(ColSeed) {
		return uint64(j.params.Seed)
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(j.series.ID)) // a hash never fails
	return hash.Sum64()
}

// paths is the column, else the method's usual number.
func (j *job) paths(usual int) int {
	if j.series.Has(ColPaths) {
		return int(j.params.Paths)
	}
	return usual
}
