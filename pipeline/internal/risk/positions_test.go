package risk

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/readers"
)

func readPositions(t *testing.T, text, portfolio string) ([]Position, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "positions.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return ReadPositions(readers.Input{Path: path, Name: "positions.csv"}, &readers.Options{}, portfolio)
}

func TestReadPositions(t *testing.T) {
	const spanish = "Cartera;Títulos;Instrumento\nuno;-1.250,5;007\ndos;0;B\nuno;2;007\n"
	all := []Position{
		{ID: "007", Portfolio: "uno", Quantity: -1250.5, place: "positions.csv, row 2"},
		{ID: "B", Portfolio: "dos", place: "positions.csv, row 3"},
		{ID: "007", Portfolio: "uno", Quantity: 2, place: "positions.csv, row 4"},
	}
	for portfolio, want := range map[string][]Position{"": all, "uno": {all[0], all[2]}} {
		if got, err := readPositions(t, spanish, portfolio); err != nil || !slices.Equal(got, want) {
			t.Errorf("portfolio %q: got %v, %v", portfolio, got, err)
		}
	}
}

func TestABadPositionsFileIsRefusedWhole(t *testing.T) {
	for _, c := range []struct{ text, portfolio, want string }{
		{"id,quantity\nA,1\nB,\n", "", "row 3, quantity: no value"},
		{"id,quantity\nA,1\n,2\n", "", "row 3, id: no value"},
		{"id,quantity\nA,1\nB,ten\n", "", "row 3, quantity"},
		{"id,quantity\nA,1\nB,1e999\n", "", "row 3, quantity"},
		{"id,quantity,portfolio\nA,1,x\nB,NaN,y\n", "x", "row 3, quantity"},
		{"id,notional,side\nA,1,both\n", "", "is not a side"},
		{"id,notional,side\nA,1,C\n", "", "compra or corta"},
		{"id,notional,side\nA,-1,buy\n", "", "is negative"},
		{"id,notional,Notional Ccy\nA,1,MXN\n", "", "marks.csv"},
		{"id,price\nA,1\n", "", "quantity"},
		{"id,quantity\n", "", "has no position"},
		{"id,quantity,portfolio\nA,1,x\n", "y", "has no position in y"},
	} {
		if got, err := readPositions(t, c.text, c.portfolio); err == nil || !strings.HasPrefix(err.Error(), "positions.csv") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, %v; want %q", c.text, got, err, c.want)
		}
	}
}
