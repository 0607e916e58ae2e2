package ids

import (
	"strconv"
	"testing"

	"github.com/valuador/valuador/models"
)

func TestEachIDIsFirstSeenOnce(t *testing.T) {
	var ids Set
	sources := []*models.Source{{File: "a.csv"}, {File: "b.csv"}}
	place := func(i int) models.Place { return models.Place{Source: sources[i%2], Row: i + 2} }
	const count = 100_000
	for i := range 2 * count {
		first, repeated := ids.Claim(KeyOf(&models.Series{ID: strconv.Itoa(i % count)}), place(i))
		if repeated != (i >= count) || repeated && first != place(i-count) {
			t.Fatalf("Claim %d: repeated %v, first at %+v", i, repeated, first)
		}
	}
}
