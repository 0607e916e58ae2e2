package checks

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
)

// need is an input of every vanilla series, with the columns that can give it. The first names it.
type need []models.Column

var (
	needsTime = need{models.ColExpiry, models.ColDays, models.ColYears}
	needsSpot = need{models.ColSpot, models.ColForward}
	needsRate = need{models.ColRate}
	needsVol  = need{models.ColVol, models.ColQuoteBid, models.ColQuoteAsk, models.ColMarketPrice}
)

// advise adds to a rejection all else that the row lacks, so that a file is mended in one try.
func (n *Night) advise(row *models.Row) {
	s, fault := &row.Series, row.Valuation.Fault
	source := cmp.Or(row.Place.Source, &noSource)
	var advice, others, maps []string
	dated := source.Header(models.ColDate)
	mayBeExpiry := fault.Code == models.Stale && dated != "" && s.AsOf > s.Date && !slices.ContainsFunc(needsTime, s.Has)
	if mayBeExpiry {
		advice = append(advice, "If it is the expiry, pass "+mapFlag(models.ColExpiry, dated)+".")
	} else if fault.Code != models.Missing {
		return
	}
	for _, lack := range n.lacking(s) {
		if mayBeExpiry && lack[0] == models.ColExpiry {
			continue
		}
		if !slices.Contains(lack, fault.Column) {
			others = append(others, lack[0].String())
		}
		maps = append(maps, lack.likely(source)...)
	}
	if last := len(others) - 1; last > 0 {
		advice = append(advice, "The row also lacks "+strings.Join(others[:last], ", ")+" and "+others[last]+".")
	} else if last == 0 {
		advice = append(advice, "The row also lacks "+others[0]+".")
	}
	if maps != nil {
		advice = append(advice, "Judging by the headers, try "+strings.Join(maps, " ")+".")
	}
	if advice != nil {
		row.Valuation.Fault = &models.Fault{Code: fault.Code, Column: fault.Column, Text: fault.Text + " " + strings.Join(advice, " ")}
	}
}

var noSource models.Source

// lacking lists what neither the series nor the market has. Only a vanilla series is known to need them all.
func (n *Night) lacking(s *models.Series) (needs []need) {
	if !s.IsVanilla() {
		return nil
	}
	u, model := n.market.Underlying(s.Underlying), s.NamedModel()
	_, quoted := s.Quote().Mid()
	add := func(n need, met bool) {
		if !met {
			needs = append(needs, n)
		}
	}
	add(need{models.ColType}, s.Has(models.ColType))
	add(need{models.ColStrike}, s.Has(models.ColStrike))
	add(needsTime, slices.ContainsFunc(needsTime, s.Has))
	add(needsSpot, n.givenSpot(s) != 0 || s.Has(models.ColSpot) || u.Forwards != nil)
	add(needsRate, s.Has(models.ColRate) || len(n.market.Curves()) > 0 || s.Has(models.ColMargining))
	add(needsVol, s.Has(models.ColVol) || quoted || u.Surface != nil || u.Smile != nil || len(u.Closes) > 0 || model != nil && !model.Needs.Has(models.ColVol))
	return needs
}

// likely is the --map of the first of the columns that has a likely header. A bid comes with its ask.
func (n need) likely(source *models.Source) (maps []string) {
	for _, c := range n {
		if source.Likely(c) == "" {
			continue
		}
		if maps = append(maps, mapFlag(c, source.Likely(c))); c != models.ColQuoteBid {
			break
		}
	}
	return maps
}

var plainWord = regexp.MustCompile(`^[\pL\d_.=/-]+$`)

func mapFlag(c models.Column, title string) string {
	pair := c.String() + "=" + title
	if plainWord.MatchString(pair) {
		return "--map " + pair
	}
	return fmt.Sprintf("--map %q", pair)
}
