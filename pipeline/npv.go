package pipeline

import (
	"errors"
	"fmt"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/readers"
)

const (
	yearsField = iota
	untilField
	amountField
)

var flowsTable = readers.TableSpec{Name: "flows", Aliases: []string{"flujos"}, Fields: []readers.Field{
	yearsField:  {Name: "years", Aliases: []string{"años"}, Kind: models.KindNumber, Required: true},
	untilField:  {Name: "until", Aliases: []string{"hasta"}, Kind: models.KindNumber},
	amountField: {Name: "amount", Aliases: []string{"monto", "flujo"}, Kind: models.KindNumber, Required: true},
}}

// NetPresentValue prints the value of a file of cash flows under the random rate that the setting "set" describes.
func NetPresentValue(s *config.Settings, env *Env, file string) error {
	s, env = withDefaults(s, env)
	options := &readers.Options{Decimal: s.Decimal, Encoding: s.Encoding}
	set, err := rateColumns(s.Set, options)
	if err != nil {
		return &config.Error{Err: err}
	}
	table, err := readers.ReadTable(readers.Input{Path: file, Name: file}, flowsTable, options)
	if err != nil {
		return err
	}
	flows := make([]models.CashFlow, table.Len())
	for row := range flows {
		f := &flows[row]
		for field, into := range []*float64{yearsField: &f.Years, untilField: &f.Until, amountField: &f.Amount} {
			var given bool
			if *into, given, err = table.Number(row, field); err == nil && !given && field != untilField {
				err = table.Errorf(row, field, "no value. Fill the cell.")
			}
			if err != nil {
				return err
			}
		}
	}
	value, err := models.NetPresentValue(rateProcess(&set, flows), flows)
	if fault, ok := errors.AsType[*models.Fault](err); ok && fault.Column != models.NoColumn {
		return config.Errorf("--set %s: %w", fault.Column, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return env.printer().Line("generalised", "compounded", "flat").Line().Number(6, value.Generalised, value.Compounded, value.Flat).Flush()
}

func rateColumns(pairs []string, o *readers.Options) (models.Series, error) {
	s, err := readers.ParseCells(pairs, o)
	for _, c := range []models.Column{models.ColRateProcess, models.ColRate, models.ColRateSpeed, models.ColRateMean, models.ColRateVol} {
		if err == nil && !s.Has(c) {
			err = fmt.Errorf("the rate's process is incomplete: pass --set %s=VALUE", c)
		}
	}
	return s, err
}

// rateProcess reads the random rate's terms. A simple rate is taken to run until the last cash flow.
func rateProcess(s *models.Series, flows []models.CashFlow) models.RateProcess {
	years, clock := 0.0, calendar.Clock{DayCount: calendar.DayCount(s.DayCount)}
	for _, f := range flows {
		years = max(years, f.Years, f.Until)
	}
	rate := clock.Continuous(s.Rate, calendar.Compounding(s.RateBasis), clock.InYears(years))
	return models.RateProcess{Name: s.Params.RateProcess, Rate: rate, Speed: s.Params.RateSpeed, Mean: s.Params.RateMean, Vol: s.Params.RateVol}
}
