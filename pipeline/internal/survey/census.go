package survey

import (
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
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
		if ScaleOf(&row.Series, SpotOf(day, row)) != Near || TakesSetSpot(&row.Series) {
			return p.follows(format.InputChecks)
		}
	}
	return false
}

// Census tells a column that was misread throughout from one odd row.
type Census struct {
	// ShareSetSpot names the first two underlyings that take their spot from --set. If there are two, it is wrong for one.
	ShareSetSpot []string

	setSpotAsset string
	files        map[string]*fileStrikes
	groups       int
}

// strikes counts the strikes of each Scale.
type strikes [3]int

type fileStrikes struct {
	all          strikes
	byUnderlying map[string]*strikes
}

// mostGroups bounds the census' memory. A further underlying is judged by its whole file.
const mostGroups = 1 << 16

func fileOf(row *models.Row) string {
	if row.Place.Source == nil {
		return ""
	}
	return row.Place.Source.File
}

// add counts a batch, whose rows are all of one file.
func (c *Census) add(tables *market.Snapshot, rows []models.Row) {
	if len(rows) == 0 {
		return
	}
	file := c.files[fileOf(&rows[0])]
	if file == nil {
		file = &fileStrikes{byUnderlying: map[string]*strikes{}}
		c.files[fileOf(&rows[0])] = file
	}
	for i := range rows {
		if rows[i].Valuation.Rejected() {
			continue
		}
		s := &rows[i].Series
		scale, own := ScaleOf(s, GivenSpot(tables, s)), file.byUnderlying[s.Underlying]
		if own == nil && c.groups < mostGroups {
			own, c.groups = new(strikes), c.groups+1
			file.byUnderlying[strings.Clone(s.Underlying)] = own
		}
		if file.all[scale]++; own != nil {
			own[scale]++
		}
		if TakesSetSpot(s) && ids.Owner(s) == "" && len(c.ShareSetSpot) < 2 && assetOf(s) != c.setSpotAsset {
			c.setSpotAsset, c.ShareSetSpot = strings.Clone(assetOf(s)), append(c.ShareSetSpot, strings.Clone(s.Underlying))
		}
	}
}

// IsUsual reports whether nine in ten of the strikes of a row's underlying have a scale. If those are too few, its file's decide.
func (c *Census) IsUsual(row *models.Row, scale Scale) bool {
	const fewest = 3
	file := c.files[fileOf(row)]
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
