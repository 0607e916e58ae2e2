package caseless

import (
	"strings"
	"testing"
)

func TestASetAgreesWithEqualFold(t *testing.T) {
	texts := []string{"", "k", "K", "\u212a", "s", "ſ", "Peñoles", "PEÑOLES", "PENOLES", "σ", "ς", "Σ", "i", "İ", "ı", "[", "{", "\xff", strings.Repeat("añ", 50), strings.Repeat("AÑ", 50)}
	for _, a := range texts {
		set := Set{}
		set.Add(a)
		for _, b := range texts {
			if got := set.Has(b); got != strings.EqualFold(a, b) {
				t.Errorf("%q and %q: got %v", a, b, got)
			}
		}
		if n := testing.AllocsPerRun(10, func() { set.Has("Peñoles") }); n > 0 {
			t.Errorf("a search allocates %v times", n)
		}
	}
}
