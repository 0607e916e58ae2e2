package checks

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
)

// AllCauses names every cause of a day. A name that ends in anyName names all those of its control and kind.
const AllCauses, anyName = "all", ":*"

// causeSeparator parts the causes of one held series.
const causeSeparator = " | "

// mostSettled bounds the accepted findings that a revision hands to its corrections. Any more are held again.
const mostSettled = 5000

// Accepted is what a person has released: causes by their names, and single findings by their fingerprints.
type Accepted map[string]bool

// Accepting makes the set of a list.
func Accepting(names []string) Accepted {
	a := Accepted{}
	for _, name := range names {
		a[name] = true
	}
	return a
}

// HasCause reports whether a cause is named.
func (a Accepted) HasCause(name string) bool {
	parts := strings.SplitN(name, ":", 3)
	return a[AllCauses] || a[name] || len(parts) == 3 && a[parts[0]+":"+parts[1]+anyName]
}

// CausesOf lists the names in a [models.Row.HeldFor].
func CausesOf(heldFor string) []string { return strings.Split(heldFor, causeSeparator) }

// HeldForAny joins the causes for which any of the rows is held.
func HeldForAny(rows []models.Row) string {
	var causes []string
	for i := range rows {
		if rows[i].IsHeld() {
			causes = append(causes, CausesOf(rows[i].HeldFor)...)
		}
	}
	slices.Sort(causes)
	return strings.Join(slices.Compact(causes), causeSeparator)
}

// String is the name by which a person releases the cause, such as input-move:spot:WALMEX.
func (c Cause) String() string {
	name := c.Control.String() + ":" + string(c.Kind)
	if c.Name == "" {
		return name
	}
	return name + ":" + strings.ReplaceAll(c.Name, causeSeparator, "|")
}

// fingerprint changes with any number in the finding, so what was released does not cover another fault of the same cause.
func (f *Finding) fingerprint() string {
	return fmt.Sprintf("%016x", xxh3.HashString(f.Message.String()))
}

// isUndecided reports whether nobody has accepted a finding.
func (n *Night) isUndecided(f *Finding) bool {
	return !n.Released && (len(n.Accepted) == 0 || !n.Accepted.HasCause(f.Cause().String()) && !n.Accepted[f.fingerprint()])
}

// Hold marks the doubtful rows that have a cause which nobody has accepted, if the settings hold series.
func (n *Night) Hold(rows []models.Row, notes []Note) {
	if !n.method.Controls.Hold {
		return
	}
	for _, note := range notes {
		row := &rows[note.Row]
		if row.Valuation.Code() != models.Doubtful {
			continue
		}
		var causes []string
		for i, f := range note.Findings {
			name := f.Cause().String()
			if !n.isUndecided(f) || slices.Contains(causes, name) {
				continue
			} else if causes == nil && i > 0 { // its warning is of a cause that was released
				row.Valuation.Warn(f.Fault())
			}
			causes = append(causes, name)
		}
		row.HeldFor = strings.Join(causes, causeSeparator)
	}
}

// settle remembers a finding if a person has accepted it, and reports whether one has.
func (cs *Causes) settle(f *Finding) bool {
	if len(cs.Accepted) == 0 || cs.isUndecided(f) {
		return false
	} else if len(cs.settled) < mostSettled {
		cs.settled[f.fingerprint()] = true
	}
	return true
}

// Settled are the fingerprints of the day's accepted findings. A correction of the day accepts them too.
func (cs *Causes) Settled() []string { return slices.Sorted(maps.Keys(cs.settled)) }

// stake is the money that rests on a row's price, by which causes are ranked.
func stake(row *models.Row) float64 {
	hasAmount := row.Series.Has(models.ColNotional) || row.Series.Has(models.ColQuantity)
	if value := row.Value(); hasAmount && !math.IsNaN(value) {
		return math.Abs(value)
	}
	size, err := strconv.ParseFloat(row.Series.ContractSize, 64)
	if err != nil || !(size > 0) || math.IsInf(size, 0) {
		size = 1
	}
	return size * math.Abs(row.Valuation.Price)
}
