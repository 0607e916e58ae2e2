// Package risk values positions against a published day: their Greeks and
// hedges, scenarios by full revaluation, the change between two days, and a strategy's payoff.
package risk

import (
	"cmp"
	"fmt"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers"
)

// Position is a number of contracts of a series, or of units of an underlying. A short one is negative.
type Position struct {
	ID, Portfolio string
	Quantity      float64
	place         string
}

const (
	idField = iota
	quantityField
	portfolioField
)

var positionsTable = readers.TableSpec{Name: "positions", Aliases: []string{"posiciones"}, Fields: []readers.Field{
	idField:        {Name: "id", Aliases: []string{"instrumento", "clave", "symbol"}, Kind: models.KindText, Required: true},
	quantityField:  {Name: "quantity", Aliases: []string{"cantidad", "títulos", "contratos", "posición"}, Kind: models.KindNumber, Required: true},
	portfolioField: {Name: "portfolio", Aliases: []string{"cartera", "portafolio"}, Kind: models.KindText},
}}

// ReadPositions reads a positions file: all of it, or one portfolio.
func ReadPositions(in readers.Input, o *readers.Options, portfolio string) ([]Position, error) {
	table, err := readers.ReadTable(in, positionsTable, o)
	if err != nil {
		return nil, err
	}
	var positions []Position
	for row := range table.Len() {
		p := Position{ID: table.Text(row, idField), Portfolio: table.Text(row, portfolioField), place: table.Place(row)}
		var given bool
		switch p.Quantity, given, err = table.Number(row, quantityField); {
		case err != nil:
			return nil, err
		case p.ID == "":
			return nil, table.Errorf(row, idField, "no value. Give the id of a series, or an underlying for shares.")
		case !given:
			return nil, table.Errorf(row, quantityField, "no value. Give the contracts held, negative if short.")
		}
		if portfolio == "" || p.Portfolio == portfolio {
			positions = append(positions, p)
		}
	}
	if len(positions) == 0 {
		return nil, fmt.Errorf("%s has no position in %s", in.Name, cmp.Or(portfolio, "it"))
	}
	return positions, nil
}
