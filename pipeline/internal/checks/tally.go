package checks

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// mostUnderlyings is several times the number that have listed options anywhere.
const mostUnderlyings = 50_000

// Tally finds the spot that most of each underlying's rows give in their own cells, and hashes their quotes. The zero value is ready.
type Tally struct {
	// TooMany says that some underlyings were left out.
	TooMany bool

	// byKey has each underlying once, and bySpelling as the rows write it.
	byKey, bySpelling map[string]*votes
	last              *votes
	lastName          string
	lastModel         string
	onFuture          bool
}

// votes counts the first few spots that differ.
type votes struct {
	spots  [4]Shared
	counts [4]int
	total  int
	// quotes is a sum of hashes, which no order changes. steps counts the quotes that differ from the one before, which is last.
	quotes, last uint64
	steps        int
}

// Add takes rows in the book's order. A future is no spot, and a doubtful row has no vote.
func (t *Tally) Add(rows []models.Row) {
	for i := range rows {
		s, v := &rows[i].Series, &rows[i].Valuation
		quoted := s.MarketPrice != 0 || s.QuoteAsk != 0
		hasVote := s.Spot > 0 && (v.Fault == nil || !v.Rejected() && v.Fault.Code != models.Doubtful)
		if s.Underlying == "" || !hasVote && !quoted {
			continue
		}
		if s.Model != t.lastModel {
			model := s.NamedModel()
			t.lastModel, t.onFuture = strings.Clone(s.Model), model != nil && model.OnFuture
		}
		if s.Underlying != t.lastName {
			t.last, t.lastName = t.find(s.Underlying)
		}
		if t.last != nil && hasVote && !t.onFuture {
			t.last.add(s)
		}
		if t.last != nil && quoted {
			t.last.addQuote(s)
		}
	}
}

func (t *Tally) find(name string) (*votes, string) {
	if found := t.bySpelling[name]; found != nil {
		return found, name
	} else if t.TooMany = len(t.bySpelling) == mostUnderlyings; t.TooMany {
		return nil, ""
	} else if t.byKey == nil {
		t.byKey, t.bySpelling = map[string]*votes{}, map[string]*votes{}
	}
	name = strings.Clone(name)
	key := market.Key(name)
	if t.byKey[key] == nil {
		t.byKey[key] = new(votes)
	}
	t.bySpelling[name] = t.byKey[key]
	return t.byKey[key], name
}

func (v *votes) add(s *models.Series) {
	v.total++
	for i := range v.spots {
		if v.counts[i] == 0 {
			v.spots[i] = Shared{Spot: s.Spot, Previous: s.PreviousSpot}
		}
		if spot := v.spots[i].Spot; math.Abs(s.Spot-spot) <= SameSpot*spot {
			v.counts[i]++
			return
		}
	}
}

func (v *votes) addQuote(s *models.Series) {
	var data [24]byte
	for i, x := range [...]float64{s.MarketPrice, s.QuoteBid, s.QuoteAsk} {
		binary.LittleEndian.PutUint64(data[8*i:], math.Float64bits(x))
	}
	hash := xxh3.Hash(data[:])
	if v.quotes += hash; hash != v.last {
		v.last, v.steps = hash, v.steps+1
	}
}

// Shared gives what each underlying's rows say together, and the underlyings of which no spot has a majority.
func (t *Tally) Shared() (shared map[string]Shared, divided []string) {
	shared = map[string]Shared{}
	for _, name := range slices.Sorted(maps.Keys(t.byKey)) {
		var together Shared
		v := t.byKey[name]
		if i := slices.IndexFunc(v.counts[:], func(count int) bool { return 2*count > v.total }); i >= 0 {
			together = v.spots[i]
		} else if v.total > 0 {
			divided = append(divided, name)
		}
		if v.steps >= LeastPoints {
			together.Quotes = uint32(v.quotes)
		}
		shared[name] = together
	}
	return shared, divided
}
