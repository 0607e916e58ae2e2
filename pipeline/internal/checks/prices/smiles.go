package prices

import (
	"cmp"
	"math"
	"slices"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/writers"
)

const (
	maxSmiles, maxExpiries = 6, 5
	minStrikes, maxStrikes = 3, 64
)

// smiles keeps, for the report, the nearest expiries of the first few underlyings that have a chain.
type smiles struct {
	date models.Date
	kept []smile

	// The chain under way. Its underlying is empty if it is not wanted.
	underlying string
	forward    float64
	line       line
	// strikes counts the chain's strikes so far, of which one in every stride is kept.
	strikes, stride int
	lastStrike      float64
}

type smile struct {
	underlying string
	lines      []line
}

type line struct {
	days, spot    float64
	strikes, vols []float64
}

func (s *smiles) begin(first *ledger.Entry) {
	s.keepLine()
	s.underlying, s.forward, s.strikes, s.stride = "", first.Forward, 0, 1
	s.line = line{first.Days, first.Spot, s.line.strikes[:0], s.line.vols[:0]}
	known := slices.ContainsFunc(s.kept, func(k smile) bool { return k.underlying == string(first.Underlying) })
	if first.Days > 0 && (known || len(s.kept) < maxSmiles) {
		s.underlying = string(first.Underlying)
	}
}

// add prefers, at each strike, the series that is out of the money, as markets quote them.
func (s *smiles) add(p *point) {
	if s.underlying == "" || !p.flags.Has(ledger.HasVol) {
		return
	}
	l, vol := &s.line, math.Round(float64(p.vol)*1e6)/1e6
	if s.strikes > 0 && p.strike == s.lastStrike {
		if last := len(l.strikes) - 1; l.strikes[last] == p.strike && p.flags.Has(ledger.Put) == (p.strike < s.forward) {
			l.vols[last] = vol
		}
		return
	}
	if s.strikes == maxStrikes*s.stride {
		l.strikes, l.vols, s.stride = everyOther(l.strikes), everyOther(l.vols), 2*s.stride
	}
	if s.strikes%s.stride == 0 {
		l.strikes, l.vols = append(l.strikes, p.strike), append(l.vols, vol)
	}
	s.strikes, s.lastStrike = s.strikes+1, p.strike
}

func everyOther(xs []float64) []float64 {
	for i := range len(xs) / 2 {
		xs[i] = xs[2*i]
	}
	return xs[:len(xs)/2]
}

func (s *smiles) keepLine() {
	if s.strikes < minStrikes {
		return
	}
	i := slices.IndexFunc(s.kept, func(k smile) bool { return k.underlying == s.underlying })
	if i < 0 {
		i, s.kept = len(s.kept), append(s.kept, smile{underlying: s.underlying})
	}
	lines := s.kept[i].lines
	at, found := slices.BinarySearchFunc(lines, s.line.days, func(l line, days float64) int { return cmp.Compare(l.days, days) })
	if !found && at < maxExpiries {
		s.kept[i].lines = slices.Insert(lines[:min(len(lines), maxExpiries-1)], at, s.line)
		s.line = line{}
	}
}

func (s *smiles) addTo(summary *Summary) {
	s.keepLine()
	for _, kept := range s.kept {
		smile := writers.Smile{Underlying: kept.underlying, Spot: kept.lines[0].spot}
		for _, l := range kept.lines {
			name := expiryName(s.date, l.days)
			summary.Labels = append(summary.Labels, name)
			smile.Expiries = append(smile.Expiries, writers.Line{Name: name.String(), X: l.strikes, Y: l.vols})
		}
		summary.Smiles = append(summary.Smiles, smile)
	}
}

// expiryName is the date, unless the time left was given in years and falls between two.
func expiryName(from models.Date, days float64) message.Text {
	if days != math.Trunc(days) {
		return message.New("%.1f days", days)
	}
	return message.Verbatim((from + models.Date(days)).String())
}
