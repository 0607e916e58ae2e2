package checks

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/survey"
)

// need is an input that every call and put needs, as the columns that can give it. Messages name the first.
type need []models.Column

var (
	needsTime = need{models.ColExpiry, models.ColDays, models.ColYears}
	needsSpot = need{models.ColSpot, models.ColForward}
	needsRate = need{models.ColRate}
	needsVol  = need{models.ColVol, models.ColQuoteBid, models.ColQuoteAsk, models.ColMarketPrice}
)

// advise adds to a rejection every other input that the row lacks, so that the file can be fixed in one try.
func (n *Night) advise(row *models.Row) {
	s, fault := &row.Series, row.Valuation.Fault
	source := cmp.Or(row.Place.Source, &noSource)
	var advice []message.Text
	var others, maps []string
	dated := source.Header(models.ColDate)
	mayBeExpiry := fault.Code == models.Stale && dated != "" && s.AsOf > s.Date && !slices.ContainsFunc(needsTime, s.Has)
	if mayBeExpiry {
		advice = append(advice, message.New("If it is the expiry, pass %s.", mapFlag(models.ColExpiry, dated)))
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
		advice = append(advice, message.New("The row also lacks %s and %s.", strings.Join(others[:last], ", "), others[last]))
	} else if last == 0 {
		advice = append(advice, message.New("The row also lacks %s.", others[0]))
	}
	if maps != nil {
		advice = append(advice, message.New("Judging by the headers, try %s.", strings.Join(maps, " ")))
	}
	if advice != nil {
		row.Valuation.Fault = models.Faultf(fault.Code, fault.Column, "%s %s", fault, message.Join(" ", advice...))
	}
}

var noSource models.Source

// lacking lists the inputs that neither the row nor the market gives. It is empty for an exotic, whose needs vary.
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
	add(needsSpot, survey.GivenSpot(n.market, s) != 0 || s.Has(models.ColSpot) || u.Forwards != nil)
	add(needsRate, s.Has(models.ColRate) || len(n.market.Curves()) > 0 || s.Has(models.ColMargining))
	add(needsVol, s.Has(models.ColVol) || quoted || u.Surface != nil || u.Smile != nil || len(u.Closes) > 0 || model != nil && !model.Needs.Has(models.ColVol))
	return needs
}

// likely suggests a --map for the first column that an unread header may hold. A bid comes with its ask.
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
