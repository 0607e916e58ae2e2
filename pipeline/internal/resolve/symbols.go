package resolve

import (
	"cmp"
	"math"
	"time"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// readSymbol fills the terms that the row's symbol gives, and returns its class, if it has one.
func (r *Resolver) readSymbol(s *models.Series) (*class, *models.Fault) {
	symbol := s.Symbol
	if !hasTerms(s) && s.IsVanilla() && !market.IsSymbol(symbol) {
		symbol = symbolElsewhere(s)
	}
	if symbol == "" {
		return r.classOfID(s), nil
	}
	if m, ok := market.ParseMexDer(symbol); ok {
		return r.readMexDer(s, symbol, m)
	}
	if o, ok := market.ParseOCC(symbol); ok {
		return r.classes.occ.of(o.Root), readOCC(s, symbol, o)
	}
	if !s.Has(models.ColType) && !s.Has(models.ColStrike) && s.IsVanilla() {
		return nil, models.Faultf(models.BadValue, models.ColSymbol,
			"%q is not a MexDer symbol (IP 40500C) or an OCC one (AAPL260320C00190000). Correct it, or give type, strike and expiry.", symbol)
	}
	fillText(s, models.ColUnderlying, symbol, models.FromSymbol)
	return r.classOfID(s), nil
}

// classOfID is the class that gives a style to a row with none, if its id is an OCC symbol. Otherwise it is nil.
func (r *Resolver) classOfID(s *models.Series) *class {
	if s.Style != "" {
		return nil
	}
	if o, ok := market.ParseOCC(s.ID); ok && s.IsVanilla() {
		return r.classes.occStyle.of(o.Root)
	}
	return nil
}

func hasTime(s *models.Series) bool {
	return s.Has(models.ColExpiry) || s.Has(models.ColDays) || s.Has(models.ColYears)
}

func hasTerms(s *models.Series) bool {
	return s.Has(models.ColType) && s.Has(models.ColStrike) && hasTime(s)
}

// symbolElsewhere finds an option's symbol in the id, in a Ticker column that was taken for the
// underlying, or in emisora and serie. Failing that, it returns the symbol column.
func symbolElsewhere(s *models.Series) string {
	symbol := s.Symbol
	switch {
	case market.IsSymbol(s.ID):
		symbol = s.ID
	case market.IsSymbol(s.Underlying):
		symbol, s.Underlying = s.Underlying, ""
		s.Given.Remove(models.ColUnderlying)
	case s.Emisora != "" && market.IsSymbol(s.Emisora+" "+s.Serie):
		symbol = s.Emisora + " " + s.Serie
		if s.TV != "" {
			fillText(s, models.ColID, s.TV+"_"+s.Emisora+"_"+s.Serie, models.FromSymbol)
		}
	case market.IsSymbol(s.Serie):
		symbol = s.Serie
	default:
		return symbol
	}
	fillText(s, models.ColUnderlying, s.Symbol, models.FromSymbol)
	return symbol
}

func fillText(s *models.Series, c models.Column, value string, from models.Origin) {
	if value != "" && !s.Has(c) {
		s.SetText(c, value, from)
	}
}

func (r *Resolver) readMexDer(s *models.Series, symbol string, m market.MexDer) (*class, *models.Fault) {
	class := r.classes.named(m.Class)
	underlying := cmp.Or(class.underlying, m.Class)
	// Tables may list an underlying by its class.
	if r.market.Underlying(underlying).Name == "" && r.market.Underlying(m.Class).Name != "" {
		underlying = m.Class
	}
	fillText(s, models.ColUnderlying, underlying, models.FromClass)
	fillText(s, models.ColEmisora, m.Class, models.FromSymbol)
	fillText(s, models.ColSerie, m.Serie, models.FromSymbol)
	fault := fillTerms(s, symbol, m.Type, m.Strike(class.decimals), class.expiries[m.Month-1])
	// The symbol has no year, and the exchange may move a day, so only the month must agree.
	if stated := s.ExpiryDate(); fault == nil && stated != 0 && stated.Time().Month() != m.Month {
		fault = contradiction(s, timeColumn(s), symbol, message.New("an expiry in %s", message.Phrase(m.Month.String())))
	}
	return class, fault
}

func readOCC(s *models.Series, symbol string, o market.OCC) *models.Fault {
	fillText(s, models.ColUnderlying, o.Root, models.FromSymbol)
	if fault := fillTerms(s, symbol, o.Type, o.Strike, o.Expiry); fault != nil {
		return fault
	}
	// Vendors count days with or without the last, and old symbols name the Saturday after trading ends.
	stated, slack := s.ExpiryDate(), models.Date(0)
	if !s.Has(models.ColExpiry) || o.Expiry.Time().Weekday() == time.Saturday {
		slack = 1
	}
	if stated != 0 && (stated < o.Expiry-slack || stated > o.Expiry+slack) {
		return contradiction(s, timeColumn(s), symbol, message.Verbatim(o.Expiry.String()))
	}
	return nil
}

func fillTerms(s *models.Series, symbol, kind string, strike float64, expiry models.Date) *models.Fault {
	fillText(s, models.ColID, symbol, models.FromSymbol)
	fillText(s, models.ColType, kind, models.FromSymbol)
	if !s.Has(models.ColStrike) {
		s.SetNumber(models.ColStrike, strike, models.FromSymbol)
	}
	if !hasTime(s) {
		s.SetDate(models.ColExpiry, expiry, models.FromSymbol)
	}
	if s.Type != kind {
		meant := "a " + kind
		return contradiction(s, models.ColType, symbol, message.Phrase(meant))
	}
	// A single-precision column is off in the seventh digit.
	if math.Abs(s.Strike-strike) > 1e-6*strike {
		meant := models.Series{}
		meant.SetNumber(models.ColStrike, strike, models.FromSymbol)
		return contradiction(s, models.ColStrike, symbol, message.Verbatim(meant.Format(models.ColStrike)))
	}
	return nil
}

func timeColumn(s *models.Series) models.Column {
	if s.Has(models.ColExpiry) {
		return models.ColExpiry
	}
	return models.ColDays
}

func contradiction(s *models.Series, c models.Column, symbol string, meant message.Text) *models.Fault {
	fix := message.New("Correct one of them, or pass --map symbol= to ignore the symbols.")
	if _, mexder := market.ParseMexDer(symbol); mexder && c == models.ColStrike {
		fix = message.New("Correct one of them, or set strike_decimals for its class.")
	}
	return models.Faultf(models.BadValue, c, "%s contradicts the symbol %s, which means %s. %s", s.Format(c), symbol, meant, fix)
}
