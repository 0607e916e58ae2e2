// Package checks checks a day's market against the last published one, and against its own history.
//
// Each input is compared with itself as it was last found sound. A doubtful one is not
// remembered, so a fault that lasts is doubted again, and the day that mends it raises nothing.
package checks

import (
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/survey"
	"github.com/valuador/valuador/writers"
)

// Night is the checks of one day. Once Check has returned, it is safe for concurrent use.
type Night struct {
	Limits Limits
	// Learns says that the day is to leave a memory. Released says that a person has accepted its doubts, so that the next day starts from its inputs.
	Learns, Released bool
	// Past is the last published day's memory, or nil.
	Past *memory.Market
	// Moves are the largest for their limits, and Unchecked the underlyings whose spots had nothing to be compared with.
	Moves     []writers.InputMove
	Unchecked []string
	// UndatedIDs are those of the overrides that bear no date.
	UndatedIDs []string

	method    *config.Method
	date      models.Date
	market    *market.Snapshot
	today     *memory.Market
	histories map[string]*memory.History
	// disputed has the remembered closes that today's history contradicts.
	disputed map[string][]memory.Close
	// previous has each underlying's previous_spot.
	previous map[string]float64
	doubts   map[memory.Key][]*Finding
	// standalone are the findings that are exceptions even if they touch no series.
	standalone []*Finding
	// names are those of the doubts.
	names         map[string]bool
	anyCurve, off bool
	enabled       [ControlCount]bool

	tables    *market.Snapshot
	overrides map[string]market.Override
	contracts *memory.Contracts
}

// Begin extends the tables' history with what earlier days knew. With checks false, the night doubts nothing.
func Begin(m *config.Method, checks bool, past *memory.Market, data *market.Data) *Night {
	n := &Night{
		Limits: Limits(m.Controls.Inputs), Past: past, UndatedIDs: data.Undated, method: m, date: m.Date, off: !checks, enabled: Enabled(&m.Controls),
		histories: map[string]*memory.History{}, disputed: map[string][]memory.Close{}, previous: map[string]float64{}, doubts: map[memory.Key][]*Finding{}, names: map[string]bool{},
	}
	if !n.off || past != nil || !m.Conventions().Has(format.InputChecks) {
		n.mergeHistories(data)
	}
	if past != nil {
		n.extend(data)
	}
	return n
}

// IsOn reports whether the night checks anything.
func (n *Night) IsOn() bool { return !n.off }

// On reports whether a control runs.
func (n *Night) On(c Control) bool {
	return !n.off && n.enabled[c]
}

func (n *Night) raise(d *Finding) {
	if !n.On(d.Control) {
		return
	}
	n.names[d.Name], n.anyCurve = true, n.anyCurve || d.Kind == memory.Curve
	if n.doubts[d.Key] = append(n.doubts[d.Key], d); d.standalone {
		n.standalone = append(n.standalone, d)
	}
}

// Check finds the market's doubts. The spots table outranks what the rows share.
func (n *Night) Check(m *market.Snapshot, shared map[string]survey.Shared) {
	if n.market = m; n.off {
		return
	}
	n.observe(shared)
	n.checkSpots()
	n.checkHistories()
	keys := n.today.Keys()
	if n.Past != nil {
		keys = append(keys, slices.DeleteFunc(n.Past.Keys(), func(k memory.Key) bool { return n.today.Inputs[k] != nil })...)
	}
	for _, key := range keys {
		if old := n.before(key.Kind, key.Name); old != nil {
			n.compare(old, n.today.Inputs[key])
		}
	}
	n.checkSpelling()
	n.findCommonLosses()
	n.checkFrozenTables()
	n.checkFrozenQuotes()
}

func (n *Night) observe(shared map[string]survey.Shared) {
	if n.today == nil {
		n.today = memory.Observe(n.market)
		for _, u := range n.market.Underlyings() {
			if u.Spot != nil && u.Spot.HasPrevious {
				n.previous[u.Name] = u.Spot.Previous
			}
		}
	}
	for name, s := range shared {
		if s.Quotes != 0 {
			n.today.Add(memory.Quotes, name, memory.Input{Values: []float64{float64(s.Quotes)}})
		}
		if s.Spot != 0 && n.today.Input(memory.Spot, name) == nil {
			n.today.Add(memory.Spot, name, memory.Input{Source: memory.FromCells, Values: []float64{s.Spot}})
			n.previous[name] = s.Previous
		}
	}
}

// before is an input as it was last found sound, or nil. It is nil too once the input has been doubted for long enough.
func (n *Night) before(kind memory.Kind, name string) *memory.Input {
	if old := n.Past.Input(kind, name); old != nil && old.Nights < n.Limits.Nights {
		return old
	}
	return nil
}

// Ratio is how many of today's shares one share of an earlier day has become.
func (n *Night) Ratio(underlying string, since models.Date) float64 {
	return n.histories[underlying].Ratio(since, n.date)
}

// Split lists the underlyings that have split since a day.
func (n *Night) Split(since models.Date) (names []string) {
	for name := range n.histories {
		if n.Ratio(name, since) != 1 {
			names = append(names, name)
		}
	}
	return names
}

// SpotOf is an underlying's as it was checked, or 0.
func (n *Night) SpotOf(underlying string) float64 {
	return n.today.Input(memory.Spot, underlying).Value()
}

// noteMove offers an input's move to the report's list of the largest.
func (n *Night) noteMove(key memory.Key, old, now, ofLimit float64) {
	if ofLimit > 0 {
		move := writers.InputMove{Input: string(key.Kind), Name: key.Name, Old: old, New: now, OfLimit: ofLimit}
		n.Moves = Rank(n.Moves, move, func(other writers.InputMove) bool { return ofLimit > other.OfLimit })
	}
}

// Any reports whether any input of the market is doubtful.
func (n *Night) Any() bool { return len(n.doubts) > 0 }

// Concerns is false if no doubt can touch a call or put on the underlying.
func (n *Night) Concerns(underlying string) bool { return n.anyCurve || n.names[underlying] }

var kindOf = map[models.Column]memory.Kind{
	models.ColSpot: memory.Spot, models.ColVol: memory.Vol, models.ColRate: memory.Curve, models.ColYield: memory.Yield, models.ColForward: memory.Forward,
	models.ColDividends: memory.Dividend, models.ColCorrelation: memory.Correlation, models.ColCurve: memory.CurveName, models.NoColumn: memory.Closes,
	models.ColMarketPrice: memory.Quotes,
}

// Touching lists the doubts of the inputs that a price rests on. Those that were implied count only if nothing that was given explains them.
func (n *Night) Touching(b *models.Basis) []*Finding {
	if given := n.touching(b, false); given != nil {
		return given
	}
	return n.touching(b, true)
}

func (n *Night) touching(b *models.Basis, implied bool) (found []*Finding) {
	for _, use := range b.Uses {
		key := memory.Key{Kind: kindOf[use.Column], Name: use.Name}
		if key.Kind == memory.Correlation {
			key.Name = memory.PairName(use.Name, use.Other)
		}
		if use.Implied != implied || implied && found != nil {
			continue // what is implied together goes wrong together
		}
		// A wrong spot upsets the checks of these, and is their cause.
		if (key.Kind == memory.Closes || key.Kind == memory.Forward || key.Kind == memory.Quotes) && Has(found, memory.Spot) {
			continue
		}
		for _, d := range n.doubts[key] {
			if d.touches(&use, b) && !slices.Contains(found, d) {
				found = append(found, d)
			}
		}
	}
	return found
}

func (d *Finding) touches(use *models.Use, b *models.Basis) bool {
	switch {
	case d.high == 0:
		return true
	case d.Kind == memory.Spot:
		return d.low <= use.Spot && use.Spot <= d.high
	case d.Kind == memory.Closes:
		return float64(use.Since) <= d.high
	}
	return b.Days > d.low && (b.Days < d.high || b.AllTerms)
}
