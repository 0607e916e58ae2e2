package risk

import (
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// withLeg adds a leg to its owner's structure among the instruments of that name, and the structure if it is new.
func withLeg(namesakes []*instrument, leg *models.Row) []*instrument {
	s := &leg.Series
	at := slices.IndexFunc(namesakes, func(in *instrument) bool { return ids.Owner(&in.row.Series) == ids.Owner(s) })
	if at < 0 {
		at, namesakes = len(namesakes), append(namesakes, &instrument{row: *leg})
	} else if namesakes[at].legs == nil { // a series has the id, so the structure was rejected
		return namesakes
	}
	namesakes[at].legs = append(namesakes[at].legs, Position{ID: s.ID, Client: ids.Owner(s), Quantity: s.Units(), isNotional: true})
	return namesakes
}

// inLegs replaces each position in a structure with positions in its legs, and reports whether there was one.
func inLegs(positions []Position, instruments map[positionKey]*instrument) (all []Position, replaced bool) {
	for _, p := range positions {
		legs := instruments[p.key()].legs
		if legs == nil {
			all = append(all, p)
		}
		for _, leg := range legs {
			leg.Quantity, leg.Portfolio, leg.place = leg.Quantity*p.Quantity, p.Portfolio, p.place
			all, replaced = append(all, leg), true
		}
	}
	return all, replaced
}

// withoutTotals drops the line of each structure whose legs are listed too, as they are in marks.csv.
func withoutTotals(positions []Position) []Position {
	listed := map[positionKey]bool{}
	for _, p := range positions {
		if p.legOf != "" {
			listed[positionKey{p.legOf, p.Client}] = true
		}
	}
	return slices.DeleteFunc(positions, func(p Position) bool { return p.legOf == "" && listed[p.key()] })
}

// take gives an instrument what the ledger says of it or, for a leg, of its structure. A leg's price is then its model's.
func (in *instrument) take(e *ledger.Entry) {
	switch isLeg := in.row.Series.Structure != ""; {
	case e.Held:
		in.row.Reject(models.Faultf(models.Doubtful, models.NoColumn, "its price is held until a person corrects or releases it."))
	case isLeg && e.Flags.Has(ledger.Overridden):
		in.problem = "its structure has a price that was set by hand, which the legs do not add up to"
	default:
		in.price, in.atModelPrice = e.Price, isLeg
	}
}
