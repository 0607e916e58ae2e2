package readers

import (
	"fmt"
	"strings"
	"testing"
)

// Searched in turn, these lists would take minutes.
func TestLongListsOfIdsAndValues(t *testing.T) {
	const count = 50_000
	var book, values, ids strings.Builder
	for i := range count {
		fmt.Fprintf(&book, "S%d,k%[1]d\n", i)
		fmt.Fprintf(&values, "K%d: %d,\n", i, i+1)
		fmt.Fprintf(&ids, "|s%d", i+1)
	}
	profile := "columns:\n  id: Name\n  strike: {header: Code, values: {" + values.String() + "}}\n"
	readAs(t, profile, "book.csv", "Name,Code\n"+book.String(), Options{Where: []string{"id!=" + ids.String()[1:]}}).wantRows(t, "id=S0 strike=1")
	_, err := profileOf(t, "columns:\n  strike:\n    header: Code\n    values:\n      a: 1\n      a: 2\n")
	wantFailure(t, err, `line 6: mapping key "a" already defined at line 5`)
}
