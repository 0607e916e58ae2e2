package models

import "hash/fnv"

var simulationModels = []*Model{}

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
