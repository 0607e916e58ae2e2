package survey

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// mostUnderlyings is several times the number that have listed options anywhere.
const mostUnderlyings = 50_000

// LeastPoints is how many values a curve, a surface or a chain of quotes needs, so that it does not repeat by chance.
const LeastPoints = 8

// Shared is what an underlying's rows say together. What they do not say is 0.
type Shared struct {
	// Spot is the one that most of the rows give in their own cells, and Previous is their previous_spot.
	Spot, Previous float64
	// Quotes is a hash of their quotes, if there are at least LeastPoints.
	Quotes uint32
}

// Spots finds what each underlying's rows share. The zero value is ready.
type Spots struct {
	// TooMany says that some underlyings were left out.
	TooMany bool

	// byKey has each underlying once, and bySpelling once for each way in which the rows write it.
	byKey, bySpelling map[string]*votes
	// These spare a search while neighbouring rows have the same underlying and model.
	last                *votes
	lastName, lastModel string
	onFuture            bool
}

// votes counts an underlying's rows by their spots, of which it tells the first four apart.
type votes struct {
	spots  [4]Shared
	counts [4]int
	total  int
	// quotes is a sum of hashes, so the rows' order does not change it. steps counts the quotes that differ from the one before.
	quotes, lastQuote uint64
	steps             int
}

// Add takes rows in the book's order. A doubtful row has no vote, nor has one whose spot is a future's price.
func (t *Spots) Add(rows []models.Row, v format.Version) {
	for i := range rows {
		s := &rows[i].Series
		quoted := (s.MarketPrice != 0 || s.QuoteAsk != 0) && ownerOf(&rows[i], v) == ""
		hasVote := s.Spot > 0 && isEvidence(&rows[i], v) && rows[i].Valuation.Code() != models.Doubtful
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

func (t *Spots) find(name string) (*votes, string) {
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
		if spot := v.spots[i].Spot; math.Abs(s.Spot-spot) <= memory.SameSpot*spot {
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
	if v.quotes += hash; hash != v.lastQuote {
		v.lastQuote, v.steps = hash, v.steps+1
	}
}

// Shared gives what each underlying's rows say together, and the underlyings whose rows give no spot a majority.
func (t *Spots) Shared() (shared map[string]Shared, divided []string) {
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
