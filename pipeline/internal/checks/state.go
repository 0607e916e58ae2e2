package checks

import (
	"cmp"
	"math"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

var stateColumns = setOf(models.ColBarrierHit, models.ColRunningMin, models.ColRunningMax, models.ColAverageSoFar, models.ColShoutLevel)

func pathOf(s models.State) memory.Path {
	return memory.Path{Min: s.Min, Max: s.Max, Average: s.Average, Shout: s.Shout, Hit: hits[s.Hit]}
}

var hits = map[contract.Hit]int8{contract.WasHit: 1, contract.NotHit: -1}

// stateOf restates a path, of which one share has become ratio.
func stateOf(p memory.Path, ratio float64) models.State {
	hit := [...]contract.Hit{contract.NotHit, "", contract.WasHit}[cmp.Compare(p.Hit, 0)+1]
	return models.State{Hit: hit, Min: p.Min / ratio, Max: p.Max / ratio, Average: p.Average / ratio, Shout: p.Shout / ratio}
}

// cellsOf is the state that a row gave itself.
func cellsOf(row *models.Row) models.State {
	if row.Carried != nil {
		return row.Carried.Cells
	}
	c := cmp.Or(row.Series.Contract, new(models.Contract))
	return models.State{Hit: contract.Hit(c.BarrierHit), Min: c.RunningMin, Max: c.RunningMax, Average: c.AverageSoFar, Shout: c.ShoutLevel}
}

// Recall rejects a symbol that has expired, and gives a contract the state that it has come to.
func (n *Night) Recall(rows []models.Row) {
	if n == nil || n.contracts == nil && n.changed == nil {
		return
	}
	for i := range rows {
		row, s := &rows[i], &rows[i].Series
		if row.Valuation.Rejected() || s.IsVanilla() && !isUndated(s) {
			continue
		}
		switch old := n.find(s.ID); {
		case old == nil:
		case isUndated(s) && n.hasExpired(&old.Series, s.Expiry):
			row.Reject(models.Faultf(models.Expired, models.NoColumn, "%s expired on %s. Drop it or, if it is the series of %s, give its expiry.", s.ID, old.Expiry, s.Expiry))
		case n.continues(s, old):
			n.carry(row, old)
		}
	}
}

// continues reports whether a state is of this very contract. One that is always so many days from expiry has no past.
func (n *Night) continues(s *models.Series, old *memory.Contract) bool {
	if old.StateDate == 0 || old.Expiry < n.date || !s.Has(models.ColExpiry) && s.ExpiryDate() != old.Expiry {
		return false
	}
	terms, _ := hashTerms(s)
	ratio := n.Ratio(followed(s), old.Date)
	barrier, barrier2 := barriersOf(s)
	return terms == old.Terms && ledger.Key(s.Underlying) == old.Underlying && isRestated(old.Barrier, barrier, ratio) && isRestated(old.Barrier2, barrier2, ratio)
}

// followed is the asset whose path counts. Of the products that have a state, only a barrier can name a second.
func followed(s *models.Series) string {
	if s.Has(models.ColUnderlying2) {
		return market.Key(s.Contract.Underlying2)
	}
	return market.Key(s.Underlying)
}

// carry takes a cell that has not changed since the last published day to be out of date, and one that has to be news.
func (n *Night) carry(row *models.Row, old *memory.Contract) {
	s, cells := &row.Series, cellsOf(row)
	p, ratio := n.pricers.Get().(*models.Pricer), n.Ratio(followed(s), old.StateDate)
	past := p.Advance(s, models.Close{Date: old.StateDate, Price: old.StateSpot / ratio}, n.previousSpot(s), stateOf(old.State, ratio))
	n.pricers.Put(p)

	row.Carried = &models.Carried{Cells: cells}
	c := carrying{Night: n, row: row, since: old.StateDate}
	was := stateOf(old.Cells, 1)
	if !past.InHistory || old.Marks.Has(memory.Stated) || cells != (models.State{}) {
		c.extreme(models.ColRunningMin, cells.Min, was.Min, past.Min, math.Min)
		c.extreme(models.ColRunningMax, cells.Max, was.Max, past.Max, math.Max)
		c.number(models.ColAverageSoFar, cells.Average, was.Average, past.Average)
		c.number(models.ColShoutLevel, cells.Shout, was.Shout, past.Shout)
		if past.Hit == contract.NotHit && cells.Hit == "" {
			s.SetText(models.ColBarrierHit, string(contract.NotHit), models.FromEarlier)
			c.unvouched = true
		}
	}
	if past.Hit == contract.WasHit && cells.Hit != contract.WasHit {
		if s.SetText(models.ColBarrierHit, string(contract.WasHit), models.FromEarlier); cells.Hit == contract.NotHit && was.Hit != contract.NotHit {
			c.doubt("%s has barrier_hit false, and was published as hit, which it stays. Correct the row, or the day of the touch.", s.ID)
		}
	}
	if past.Gap != 0 && c.unvouched && row.Carried.Doubt == nil {
		c.doubt("The past of %s needs the close of %s on %s, which no day published. Add it to the history table.", s.ID, cmp.Or(followed(s), "its underlying"), past.Gap)
		row.Carried.Gap = true
	}
}

// previousSpot is a row's own, in today's shares, or 0 if it is too far from its spot to be trusted.
func (n *Night) previousSpot(s *models.Series) float64 {
	for _, previous := range []float64{s.PreviousSpot / n.Ratio(market.Key(s.Underlying), n.date-1), s.PreviousSpot} {
		if Distance(previous, s.Spot) <= n.Limits.Spot {
			return previous
		}
	}
	return 0
}

// carrying is one row's state being carried over.
type carrying struct {
	*Night
	row   *models.Row
	since models.Date
	// unvouched says that the state rests on the closes since, and on no cell of today's.
	unvouched bool
}

func (c *carrying) doubt(format string, args ...any) {
	c.row.Carried.Doubt = cmp.Or(c.row.Carried.Doubt, models.Faultf(models.Doubtful, models.NoColumn, format, args...))
}

func (c *carrying) contradict(column models.Column, cell, carried float64) {
	c.doubt("%s has %s %g, and what was published on %s comes to %.7g. Correct the row, or that day.", c.row.Series.ID, column, cell, c.since, carried)
}

func (c *carrying) set(column models.Column, cell, value float64) {
	if value != cell {
		c.row.Series.SetNumber(column, value, models.FromEarlier)
	}
}

func (c *carrying) number(column models.Column, cell, was, carried float64) {
	switch {
	case carried == 0:
	case cell == 0 || cell == was:
		c.set(column, cell, carried)
		c.unvouched = true
	case Distance(cell, carried) > c.Limits.Close:
		c.contradict(column, cell, carried)
	}
}

// extreme never lets an extreme retreat. A new one may be a price within a day, but not one far beyond the last.
func (c *carrying) extreme(column models.Column, cell, was, carried float64, further func(a, b float64) float64) {
	if carried == 0 {
		return
	} else if cell == 0 || cell == was {
		c.set(column, cell, carried)
		c.unvouched = c.unvouched || cell == 0
		return
	}
	limit := c.Limits.Close
	if further(cell, carried) == cell {
		limit = c.Limits.OfSpot(0, Weekdays(c.since, c.date)) + c.Limits.Spot
	}
	if c.set(column, cell, further(cell, carried)); Distance(cell, carried) > limit {
		c.contradict(column, cell, carried)
	}
}

// nearExpiry is how many days before its expiry an undated symbol is recorded. After a longer gap, the survey finds it in the ledger.
const nearExpiry = 7

// record is what the next day must know of a row, or nil if the ledger says it all. What is doubtful stays as it was.
func (n *Night) record(row *models.Row, old *memory.Contract, basis *models.Basis, doubts []*Finding, ownDoubt bool) *memory.Contract {
	s, v := &row.Series, &row.Valuation
	if v.Rejected() && old != nil {
		if old.Seen = n.date; isUndated(s) {
			old.Marks |= memory.Undated
		}
		return old
	}
	if n.Released {
		doubts = nil
	}
	held := len(doubts) > 0 && n.binds(old)
	undated := isUndated(s) && s.Expiry-n.date <= nearExpiry || old != nil && old.Marks.Has(memory.Undated)
	if !held && !undated && (s.IsVanilla() || v.Rejected()) {
		return nil
	}
	next := n.sound(row, len(doubts) > 0)
	if undated {
		next.Marks |= memory.Undated
	}
	if held {
		if next = old; ownDoubt {
			next.Nights++
		}
		next.Seen = n.date
	}
	if productOf(s).Takes.And(stateColumns) != (models.ColumnSet{}) {
		n.recordState(next, row, basis, held, Has(doubts, memory.Spot, memory.Closes, memory.Terms, memory.State), old != nil && old.Marks.Has(memory.Stated))
	}
	return next
}

// sound is a row as it stands.
func (n *Night) sound(row *models.Row, doubtful bool) *memory.Contract {
	s, v := &row.Series, &row.Valuation
	f := ledger.Facts{
		UnderlyingKey: ledger.Key(s.Underlying), Flags: ledger.FlagsOf(s, v), NextExDate: v.NextExDate,
		Strike: s.Strike, Days: v.Days, Years: v.Years, Spot: v.Spot, Vol: v.Vol, Rate: v.Rate, Yield: v.Yield, Forward: v.Forward,
	}
	if doubtful {
		f.Flags |= ledger.Doubtful
	}
	c := &memory.Contract{Series: published(keyOf(s.ID), &f, n.date), Seen: n.date}
	if c.Expiry = s.ExpiryDate(); !s.IsVanilla() {
		c.Marks = memory.Exotic
		c.Barrier, c.Barrier2 = barriersOf(s)
		c.Terms, c.Levels = hashTerms(s)
	}
	return c
}

func (n *Night) recordState(c *memory.Contract, row *models.Row, basis *models.Basis, held, doubtful, stated bool) {
	s, cells := &row.Series, cellsOf(row)
	switch {
	case !doubtful:
		c.State, c.Cells, c.StateSpot, c.StateDate = pathOf(basis.State), pathOf(cells), basis.Spot, n.date
	case !held:
		c.State, c.Cells, c.StateDate = pathOf(cells), pathOf(cells), n.date
	case cells.Hit == contract.WasHit:
		c.State.Hit = 1
	}
	ownPath := isFar(basis.Spot, n.SpotOf(followed(s)), SameSpot) && !doubtful
	if stated || cells != (models.State{}) || ownPath {
		c.Marks |= memory.Stated
	}
}
