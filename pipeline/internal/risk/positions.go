// Package risk values positions against a published day: their Greeks and
// hedges, scenarios by full revaluation, the change between two days, and a strategy's payoff.
package risk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers"
)

// Position is a number of contracts of a series, or of units of an underlying. A short one is negative.
type Position struct {
	ID, Portfolio string
	Quantity      float64
	place         string
	// Client tells apart the series of two clients that use one id.
	Client string
	// isNotional says that Quantity is in units, whatever the size of a contract.
	isNotional bool
	// legOf is the structure that its file says it is a leg of.
	legOf string
}

const (
	idField = iota
	quantityField
	portfolioField
	notionalField
	notionalCurrencyField
	sideField
	clientField
	structureField
)

var positionsTable = readers.TableSpec{Name: "positions", Aliases: []string{"posiciones"}, Fields: []readers.Field{
	idField:               {Name: "id", Aliases: append([]string{"instrumento", "clave", "symbol"}, models.ColID.Spec().Aliases...), Kind: models.KindText, Required: true},
	quantityField:         {Name: "quantity", Aliases: []string{"cantidad", "títulos", "contratos", "posición"}, Kind: models.KindNumber},
	portfolioField:        {Name: "portfolio", Aliases: []string{"cartera", "portafolio"}, Kind: models.KindText},
	notionalField:         {Name: "notional", Aliases: models.ColNotional.Spec().Aliases, Kind: models.KindNumber},
	notionalCurrencyField: {Name: "notional currency", Aliases: []string{"notional ccy", "divisa nocional", "divisa del nocional", "moneda nocional", "moneda del nocional"}, Kind: models.KindText},
	sideField:             {Name: "side", Aliases: sideHeaders(), Kind: models.KindText},
	clientField:           {Name: "client", Aliases: []string{"cliente"}, Kind: models.KindText},
	structureField:        {Name: "structure", Aliases: models.ColStructure.Spec().Aliases, Kind: models.KindText},
}}

// sideHeaders are those of a book's side, but for the one that a positions file gives its quantity.
func sideHeaders() []string {
	return slices.DeleteFunc(append([]string{"compra/venta"}, models.ColSide.Spec().Aliases...), func(header string) bool { return header == "posición" })
}

const useMarks = "For the day's own trades, give its marks.csv."

// ReadPositions reads a file of positions or of trades: all of it, or one portfolio.
func ReadPositions(in readers.Input, o *readers.Options, portfolio string) ([]Position, error) {
	table, err := readers.ReadTable(in, positionsTable, o)
	if err != nil {
		return nil, err
	} else if !table.Has(quantityField) && !table.Has(notionalField) {
		return nil, fmt.Errorf("%s has no column quantity or notional. Add one. %s", in.Name, useMarks)
	}
	var positions []Position
	for row := range table.Len() {
		p, err := readPosition(table, row)
		if err != nil {
			return nil, err
		} else if portfolio == "" || p.Portfolio == portfolio {
			positions = append(positions, p)
		}
	}
	if len(positions) == 0 {
		return nil, fmt.Errorf("%s has no position in %s", in.Name, cmp.Or(portfolio, "it"))
	}
	return withoutTotals(positions), nil
}

func readPosition(table *readers.Table, row int) (p Position, err error) {
	p = Position{ID: table.Text(row, idField), Portfolio: table.Text(row, portfolioField), Client: table.Text(row, clientField), place: table.Place(row)}
	p.legOf = table.Text(row, structureField)
	amount, side := quantityField, table.Text(row, sideField)
	if p.isNotional = table.Text(row, notionalField) != "" || !table.Has(quantityField); p.isNotional {
		amount = notionalField
		if word := table.Text(row, quantityField); side == "" && sideNamed(word) != "" { // beside a notional, posición may head the side
			side = word
		}
	}
	var given bool
	switch p.Quantity, given, err = table.Number(row, amount); {
	case err != nil:
		return p, err
	case p.ID == "":
		return p, table.Errorf(row, idField, "no value. Give the id of a series, or an underlying for shares.")
	case !given:
		return p, table.Errorf(row, amount, "no value. Give the amount held, negative if short.")
	case table.Text(row, notionalCurrencyField) != "":
		return p, table.Errorf(row, notionalCurrencyField, "a position's notional is in units of the underlying. Remove the column. "+useMarks)
	case side != "" && sideNamed(side) == "":
		return p, table.Errorf(row, sideField, "%q is not a side. Write long or short.", side)
	case strings.EqualFold(side, "c") && !strings.ContainsAny(table.Header(sideField), "vV"):
		return p, table.Errorf(row, sideField, "%q may be compra or corta. Write long or short. "+useMarks, side)
	case sideNamed(side) == models.Long && p.Quantity < 0:
		return p, table.Errorf(row, sideField, "it is long, and the amount held is negative. Correct one of them.")
	case sideNamed(side) == models.Short:
		p.Quantity = -math.Abs(p.Quantity)
	}
	return p, nil
}

// sideNamed is long or short, or empty for any other word.
func sideNamed(word string) string {
	word = strings.ToLower(word)
	for _, choice := range models.ColSide.Spec().Choices {
		if word == choice.Name || slices.Contains(choice.Aliases, word) {
			return choice.Name
		}
	}
	return ""
}
