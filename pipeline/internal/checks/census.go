package checks

import (
	"strings"
	"sync"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// scale is where a strike lies against the spot.
type scale int

const (
	near scale = iota
	farAbove
	farBelow
)

// far is a ratio of strike to spot that a chain reaches only at its ends. Strikes in cents pass it throughout.
const far = 20

// scaleOf is near for all but vanilla options, and for a strike of a cent, which is a way to list the share itself.
func scaleOf(s *models.Series, spot float64) scale {
	switch {
	case s.Strike < far*spot && spot < far*s.Strike, spot <= 0, s.Strike <= 0.01, !s.IsVanilla(), s.Has(models.ColNormalVol):
		return near
	case s.Strike > spot:
		return farAbove
	}
	return farBelow
}

func takesSetSpot(s *models.Series) bool {
	return s.Origins[models.ColSpot] == models.FromSet && s.Underlying != ""
}

// census is what only the whole book can tell.
type census struct {
	once sync.Once
	err  error
	// strikes counts those of each scale, by file and by underlying within it.
	strikes map[group]*[3]int
	// shareSetSpot names up to two underlyings that take their spot from --set, and cannot both have it.
	shareSetSpot []string
}

// group is a file's series on one underlying, or all of them.
type group struct {
	file, underlying string
	whole            bool
}

// mostGroups bounds the census' memory. A further underlying is judged by its file.
const mostGroups = 1 << 16

func groupsOf(row *models.Row) (own, whole group) {
	if source := row.Place.Source; source != nil {
		own.file = source.File
	}
	return group{own.file, row.Series.Underlying, false}, group{own.file, "", true}
}

func (n *Night) takeCensus(scan func(visit func([]models.Row) error) error) error {
	c := &n.census
	c.strikes = map[group]*[3]int{}
	asset := ""
	return scan(func(rows []models.Row) error {
		for i := range rows {
			row := &rows[i]
			s := &row.Series
			if row.Valuation.Rejected() {
				continue
			}
			own, whole := groupsOf(row)
			scale := scaleOf(s, n.givenSpot(s))
			c.count(own, scale)
			c.count(whole, scale)
			if takesSetSpot(s) && len(c.shareSetSpot) < 2 && assetOf(s) != asset {
				asset, c.shareSetSpot = strings.Clone(assetOf(s)), append(c.shareSetSpot, strings.Clone(s.Underlying))
			}
		}
		return nil
	})
}

func (c *census) count(g group, scale scale) {
	counts := c.strikes[g]
	if counts == nil {
		if !g.whole && len(c.strikes) >= mostGroups {
			return
		}
		counts, g.underlying = new([3]int), strings.Clone(g.underlying)
		c.strikes[g] = counts
	}
	counts[scale]++
}

// isUsual reports whether nine in ten of the strikes beside a row's have its scale: those of its underlying or, if they are too few, of its file.
func (c *census) isUsual(row *models.Row, scale scale) bool {
	const fewest = 3
	own, whole := groupsOf(row)
	for _, counts := range []*[3]int{c.strikes[own], c.strikes[whole]} {
		if counts == nil {
			continue
		}
		if all := counts[near] + counts[farAbove] + counts[farBelow]; all >= fewest {
			return 10*counts[scale] >= 9*all
		}
	}
	return false
}

// assetOf is the same for the names that share a spot: SPX, SPXW and ^SPX; or AAPL, and the AAPL1 of an adjusted contract.
func assetOf(s *models.Series) string {
	name := market.Key(strings.TrimLeft(s.Underlying, "^$._"))
	if index := market.EuropeanIndex(name); index != "" {
		return index
	}
	if strings.ContainsAny(name, "0123456789") {
		_, symbolIsOCC := market.ParseOCC(s.Symbol)
		if _, idIsOCC := market.ParseOCC(s.ID); symbolIsOCC || idIsOCC {
			return strings.Trim(name, "0123456789")
		}
	}
	return name
}
