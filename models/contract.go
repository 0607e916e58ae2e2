package models

// Contract holds the terms of exotic products and of Bermudan exercise.
type Contract struct {
	ExerciseDates []Date
	Fixings       []Date
	// FixingSchedule is "daily", "weekly" or "monthly" when the fixings are not listed.
	FixingSchedule string

	// Underlying2 names the second asset, whose inputs can then come from the market tables.
	Underlying2                      string
	Spot2, Vol2, Yield2, Correlation float64

	// Underlyings and Weights define a basket of any size.
	Underlyings []string
	Weights     []float64
	// Assets and Correlations (row by row) are the basket's market inputs, from the market tables.
	Assets       []Asset
	Correlations []float64
}

// Asset is one member of a basket. Yield is continuous.
type Asset struct{ Spot, Vol, Yield float64 }

// The columns of Contract.
const (
	ColExerciseDates = firstContractColumn + iota
	ColFixings
	ColUnderlying2
	ColSpot2
	ColVol2
	ColYield2
	ColCorrelation
	ColUnderlyings
	ColWeights
)

// contractTerms are the columns that tell two contracts apart, as opposed to market inputs.
var contractTerms = setOf(ColUnderlying2, ColUnderlyings, ColWeights)

func (s *Series) contract() *Contract {
	if s.Contract == nil {
		s.Contract = new(Contract)
	}
	return s.Contract
}

var contractColumns = [ColumnLimit]ColumnSpec{
	ColExerciseDates: {Name: "exercise_dates", Help: "When a Bermudan series can be exercised", Kind: KindDates, Aliases: []string{"fechas de ejercicio"},
		dates: func(s *Series) *[]Date { return &s.contract().ExerciseDates }},
	ColFixings: {Name: "fixings", Help: "An Asian's fixing dates, past ones too, or a schedule (continuous)", Kind: KindSchedule, Aliases: []string{"fechas de observación"},
		Choices: []Choice{spelt("daily", "diaria"), spelt("weekly", "semanal"), spelt("monthly", "mensual")},
		dates:   func(s *Series) *[]Date { return &s.contract().Fixings }, text: func(s *Series) *string { return &s.contract().FixingSchedule }},
	ColUnderlying2: text("underlying2", "The second asset's key into the market tables", func(s *Series) *string { return &s.contract().Underlying2 }, "subyacente2"),
	ColSpot2:       number("spot2", "The second asset's price", positive, func(s *Series) *float64 { return &s.contract().Spot2 }),
	ColVol2:        fraction("vol2", "The second asset's volatility", volLimits, func(s *Series) *float64 { return &s.contract().Vol2 }, "volatilidad2"),
	ColYield2:      fraction("yield2", "The second asset's yield (0)", unitLimits, func(s *Series) *float64 { return &s.contract().Yield2 }),
	ColCorrelation: fraction("correlation", "With the second asset, or with a quanto's currency", unitLimits,
		func(s *Series) *float64 { return &s.contract().Correlation }, "correlación"),
	ColUnderlyings: {Name: "underlyings", Help: "A basket's members, from the market tables", Kind: KindTexts, Aliases: []string{"subyacentes"},
		texts: func(s *Series) *[]string { return &s.contract().Underlyings }},
	ColWeights: {Name: "weights", Help: "The members' weights", Kind: KindNumbers, Aliases: []string{"ponderaciones"},
		numbers: func(s *Series) *[]float64 { return &s.contract().Weights }},
}
