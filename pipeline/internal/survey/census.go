package survey

import (
	"cmp"
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Scale is where a strike lies against the spot.
type Scale int

// The scales. Far is a ratio that a chain reaches only at its ends, and that strikes in cents pass throughout.
const (
	Near Scale = iota
	FarAbove
	FarBelow

	far = 20
)

// ScaleOf is Near for all but calls and puts, and for a strike of a cent, which is a way to list the share itself.
func ScaleOf(s *models.Series, spot float64) Scale {
	switch {
	case s.Strike < far*spot && spot < far*s.Strike, spot <= 0, s.Strike <= 0.01, !s.IsVanilla(), s.Has(models.ColNormalVol):
		return Near
	case s.Strike > spot:
		return FarAbove
	}
	return FarBelow
}

// GivenSpot is a series' own spot, else the market's, else its forward, else 0.
func GivenSpot(m *market.Snapshot, s *models.Series) float64 {
	if s.Has(models.ColSpot) {
		return s.Spot
	} else if spot := m.Underlying(s.Underlying).Spot; spot != nil {
		return spot.Price
	}
	return s.Forward
}

// SpotOf is the spot that a row was valued with or, if it was rejected, the one that it was given.
func SpotOf(m *market.Snapshot, row *models.Row) float64 {
	if row.Valuation.Rejected() {
		return GivenSpot(m, &row.Series)
	}
	return row.Valuation.Spot
}

// TakesSetSpot reports whether a series on a named underlying has its spot from --set.
func TakesSetSpot(s *models.Series) bool {
	return s.Origins[models.ColSpot] == models.FromSet && s.Underlying != ""
}

// WantsCensus reports whether any row, having been through the pricer, may have been misread in a way that only the other rows can confirm.
func (p *Plan) WantsCensus(day *market.Snapshot, rows []models.Row) bool {
	for i := range rows {
		row, v := &rows[i], &rows[i].Valuation
		if v.Rejected() && v.Code() != models.NoSolution {
			continue
		}
		root, _ := row.Series.AdjustedRoot()
		if ScaleOf(&row.Series, SpotOf(day, row)) != Near || TakesSetSpot(&row.Series) || root != "" {
			return p.follows(format.InputChecks)
		}
	}
	return false
}

// Census tells a column that was misread throughout from one odd row.
type Census struct {
	tables *market.Snapshot
	// setSpots has, by owner, the first two assets that take their spot from --set.
	setSpots map[string][]namedAsset
	// spots has the first spot of each underlying's rows that are evidence.
	spots  map[string]float64
	files  map[fileKey]*fileStrikes
	groups int
}

func newCensus(tables *market.Snapshot) Census {
	return Census{tables: tables, setSpots: map[string][]namedAsset{}, spots: map[string]float64{}, files: map[fileKey]*fileStrikes{}}
}

type namedAsset struct{ asset, underlying string }

// fileKey is one owner's rows of a file. A client's rows are judged by its own alone.
type fileKey struct{ file, owner string }

// strikes counts the strikes of each Scale.
type strikes [3]int

type fileStrikes struct {
	all          strikes
	byUnderlying map[string]*strikes
}

// mostGroups bounds the census' memory. A further underlying is judged by its whole file.
const mostGroups = 1 << 16

func (c *Census) keyOf(row *models.Row) fileKey {
	key := fileKey{owner: ownerOf(row, c.tables.Conventions().Format)}
	if row.Place.Source != nil {
		key.file = row.Place.Source.File
	}
	return key
}

func (c *Census) add(rows []models.Row) {
	var file *fileStrikes
	var last fileKey
	for i := range rows {
		if rows[i].Valuation.Rejected() {
			continue
		}
		s, key := &rows[i].Series, c.keyOf(&rows[i])
		if file == nil || key != last {
			if file, last = c.files[key], key; file == nil {
				file = &fileStrikes{byUnderlying: map[string]*strikes{}}
				c.files[fileKey{key.file, strings.Clone(key.owner)}] = file
			}
		}
		spot := GivenSpot(c.tables, s)
		scale, own := ScaleOf(s, spot), file.byUnderlying[s.Underlying]
		if own == nil && c.groups < mostGroups {
			name := strings.Clone(s.Underlying)
			own, c.groups = new(strikes), c.groups+1
			if file.byUnderlying[name] = own; key.owner == "" {
				c.spots[market.Key(name)] = cmp.Or(c.spots[market.Key(name)], spot)
			}
		}
		if file.all[scale]++; own != nil {
			own[scale]++
		}
		if !TakesSetSpot(s) {
			continue
		}
		if known := c.setSpots[key.owner]; len(known) == 0 || len(known) == 1 && assetOf(s) != known[0].asset {
			c.setSpots[strings.Clone(key.owner)] = append(known, namedAsset{strings.Clone(assetOf(s)), strings.Clone(s.Underlying)})
		}
	}
}

// SharingSetSpot names two underlyings that take their spot from --set, which is then wrong for one. They are
// among the rows that have no owner, or have this row's. It is nil if there are not two.
func (c *Census) SharingSetSpot(row *models.Row) []string {
	public := c.setSpots[""]
	for _, known := range [...][]namedAsset{public, c.setSpots[c.keyOf(row).owner]} {
		for _, other := range known {
			first := known[0]
			if public != nil {
				first = public[0]
			}
			if other.asset != first.asset {
				return []string{first.underlying, other.underlying}
			}
		}
	}
	return nil
}

// IsSharesSpot reports whether a spot is the one that a share has in the tables or in its own rows.
func (c *Census) IsSharesSpot(share string, spot float64) bool {
	table := c.tables.Underlying(share).Spot
	return c.tables.Conventions().Format.Has(format.AdjustedRoots) && (spot == c.spots[market.Key(share)] || table != nil && spot == table.Price)
}

// IsUsual reports whether nine in ten of the strikes of a row's underlying have a scale. If those are too few, its file's decide.
func (c *Census) IsUsual(row *models.Row, scale Scale) bool {
	const fewest = 3
	file := c.files[c.keyOf(row)]
	if file == nil {
		return false
	}
	for _, counts := range []*strikes{file.byUnderlying[row.Series.Underlying], &file.all} {
		if counts == nil {
			continue
		}
		if all := counts[Near] + counts[FarAbove] + counts[FarBelow]; all >= fewest {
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
