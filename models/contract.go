package models

// Contract holds the terms of exotic products and of Bermudan exercise.
type Contract struct {
	ExerciseDates []Date
	// StartDate is when the contract began, and with it the watch on a barrier or an extreme.
	StartDate Date

	Fixings []Date
	// FixingSchedule is "daily", "weekly" or "monthly" when the fixings are not
	// listed. [Series.Season] then fills in Fixings.
	FixingSchedule string
	Average        string
	AverageStart   Date
	AverageSoFar   float64

	Barrier, Rebate                     float64
	BarrierType, BarrierHit, Monitoring string
	// WatchDates are the closes still to come of a barrier that is watched daily, from [Series.Season].
	WatchDates []Date

	RunningMin, RunningMax, ShoutLevel float64

	Cash, Power, Strike2, Fee float64
	Type2                     string
	Expiry2, ChoiceDate       Date

	ForeignRate, FXVol, FXRate float64

	// Underlying2 names the second asset, whose inputs can then come from the market tables.
	Underlying2                      string
	Spot2, Vol2, Yield2, Correlation float64
	Weight, Weight2                  float64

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
	ColStartDate
	ColFixings
	ColAverage
	ColAverageStart
	ColAverageSoFar
	ColBarrier
	ColBarrierType
	ColRebate
	ColBarrierHit
	ColMonitoring
	ColRunningMin
	ColRunningMax
	ColShoutLevel
	ColCash
	ColPower
	ColType2
	ColStrike2
	ColExpiry2
	ColChoiceDate
	ColFee
	ColForeignRate
	ColFXVol
	ColFXRate
	ColUnderlying2
	ColSpot2
	ColVol2
	ColYield2
	ColCorrelation
	ColWeight
	ColWeight2
	ColUnderlyings
	ColWeights
)

// The values of Contract's choice columns.
const (
	fixDaily, fixWeekly, fixMonthly = "daily", "weekly", "monthly"
	geometricAverage                = "geometric"
	downIn, downOut, upIn, upOut    = "down-in", "down-out", "up-in", "up-out"
	wasHit, notHit                  = "true", "false"
	continuously, atDailyCloses     = "continuous", "daily"
)

// contractTerms are the columns that tell two contracts apart, as opposed to
// market inputs, what has happened so far, and lists of dates too long for an id.
var contractTerms = setOf(ColStartDate, ColAverage, ColAverageStart, ColBarrier, ColBarrierType, ColRebate, ColMonitoring,
	ColCash, ColPower, ColType2, ColStrike2, ColExpiry2, ColChoiceDate, ColFee, ColFXRate,
	ColUnderlying2, ColWeight, ColWeight2, ColUnderlyings, ColWeights)

func (s *Series) contract() *Contract {
	if s.Contract == nil {
		s.Contract = new(Contract)
	}
	return s.Contract
}

var contractColumns = [ColumnLimit]ColumnSpec{
	ColExerciseDates: {Name: "exercise_dates", Help: "When a Bermudan series can be exercised", Kind: KindDates, Aliases: []string{"fechas de ejercicio"},
		dates: func(s *Series) *[]Date { return &s.contract().ExerciseDates }},
	ColStartDate: date("start_date", "When an exotic contract began, and the watch on its barrier or extreme (today)",
		func(s *Series) *Date { return &s.contract().StartDate }, "inicio de observación", "monitoring start"),

	ColFixings: {Name: "fixings", Help: "An Asian's fixing dates, past ones too, or a schedule (continuous)", Kind: KindSchedule, Aliases: []string{"fechas de observación"},
		Choices: []Choice{spelt(fixDaily, "diaria", "diario"), spelt(fixWeekly, "semanal"), spelt(fixMonthly, "mensual")},
		dates:   func(s *Series) *[]Date { return &s.contract().Fixings }, text: func(s *Series) *string { return &s.contract().FixingSchedule }},
	ColAverage: choice("average", "An Asian's kind of average (arithmetic)",
		[]Choice{spelt("arithmetic", "aritmético", "aritmética"), spelt(geometricAverage, "geométrico", "geométrica")},
		func(s *Series) *string { return &s.contract().Average }, "tipo de promedio", "tipo promedio"),
	ColAverageStart: date("average_start", "When the average begins (start_date, else today)",
		func(s *Series) *Date { return &s.contract().AverageStart }, "inicio del promedio", "inicio promedio"),
	ColAverageSoFar: number("average_so_far", "The average up to yesterday", positive,
		func(s *Series) *float64 { return &s.contract().AverageSoFar }, "promedio acumulado"),

	ColBarrier: number("barrier", "The level that knocks the option in or out", positive, func(s *Series) *float64 { return &s.contract().Barrier }, "barrera"),
	ColBarrierType: choice("barrier_type", "Where the barrier is, and what a touch does",
		[]Choice{
			spelt(downIn, "down-and-in", "abajo-entrada"), spelt(downOut, "down-and-out", "abajo-salida"),
			spelt(upIn, "up-and-in", "arriba-entrada"), spelt(upOut, "up-and-out", "arriba-salida"),
		}, func(s *Series) *string { return &s.contract().BarrierType }, "tipo de barrera", "tipo barrera"),
	ColRebate: number("rebate", "Paid at the touch if knocked out, or at expiry if never knocked in (0)", nonNegative,
		func(s *Series) *float64 { return &s.contract().Rebate }, "reembolso barrera"),
	ColBarrierHit: choice("barrier_hit", "Whether the barrier was touched before today",
		[]Choice{spelt(wasHit, "yes", "y", "1", "sí", "verdadero"), spelt(notHit, "no", "n", "0", "falso")},
		func(s *Series) *string { return &s.contract().BarrierHit }, "barrera tocada"),
	ColMonitoring: choice("monitoring", "When the barrier is watched; daily is each business day's close (continuous)",
		[]Choice{spelt(continuously, "continua", "continuo"), spelt(atDailyCloses, "diaria", "diario", "close", "cierre")},
		func(s *Series) *string { return &s.contract().Monitoring }, "observación de barrera", "barrier monitoring"),

	ColRunningMin: number("running_min", "A lookback's lowest price so far (spot)", positive,
		func(s *Series) *float64 { return &s.contract().RunningMin }, "mínimo observado"),
	ColRunningMax: number("running_max", "A lookback's highest price so far (spot)", positive,
		func(s *Series) *float64 { return &s.contract().RunningMax }, "máximo observado"),
	ColShoutLevel: number("shout_level", "The spot at which the holder shouted, if that has happened", positive,
		func(s *Series) *float64 { return &s.contract().ShoutLevel }, "nivel del grito"),

	ColCash:  number("cash", "What a cash-or-nothing option pays", nonNegative, func(s *Series) *float64 { return &s.contract().Cash }, "pago fijo"),
	ColPower: number("power", "The exponent of the spot in a power option", limits{-10, 10}, func(s *Series) *float64 { return &s.contract().Power }, "potencia"),
	ColType2: choice("type2", "Whether a compound's second option is a call or a put", typeChoices, func(s *Series) *string { return &s.contract().Type2 }, "tipo opción 2"),
	ColStrike2: number("strike2", "The second strike of a supershare, compound or extendible", positive,
		func(s *Series) *float64 { return &s.contract().Strike2 }, "precio ejercicio 2", "precio de ejercicio 2"),
	ColExpiry2:    date("expiry2", "The later expiry of a compound or extendible", func(s *Series) *Date { return &s.contract().Expiry2 }, "vencimiento2"),
	ColChoiceDate: date("choice_date", "When a chooser's holder picks call or put", func(s *Series) *Date { return &s.contract().ChoiceDate }, "fecha de elección"),
	ColFee: number("fee", "What it costs to choose or to extend (0)", nonNegative,
		func(s *Series) *float64 { return &s.contract().Fee }, "prima de elección", "prima de extensión"),

	ColForeignRate: fraction("foreign_rate", "The risk-free rate of a quanto's foreign currency", unitLimits,
		func(s *Series) *float64 { return &s.contract().ForeignRate }, "tasa quanto"),
	ColFXVol: fraction("fx_vol", "The volatility of a quanto's foreign currency", volLimits,
		func(s *Series) *float64 { return &s.contract().FXVol }, "volatilidad cambiaria"),
	ColFXRate: number("fx_rate", "A quanto's fixed exchange rate", positive, func(s *Series) *float64 { return &s.contract().FXRate }, "tipo de cambio pactado"),

	ColUnderlying2: text("underlying2", "The second asset's key into the market tables", func(s *Series) *string { return &s.contract().Underlying2 }, "subyacente2"),
	ColSpot2:       number("spot2", "The second asset's price", positive, func(s *Series) *float64 { return &s.contract().Spot2 }, "precio subyacente 2"),
	ColVol2:        fraction("vol2", "The second asset's volatility", volLimits, func(s *Series) *float64 { return &s.contract().Vol2 }, "volatilidad2"),
	ColYield2:      fraction("yield2", "The second asset's yield (0)", unitLimits, func(s *Series) *float64 { return &s.contract().Yield2 }, "tasa dividendo 2"),
	ColCorrelation: fraction("correlation", "With the second asset, or with a quanto's currency", unitLimits,
		func(s *Series) *float64 { return &s.contract().Correlation }, "correlación"),
	ColWeight:  number("weight", "Units of the first asset in a basket of two", anyNumber, func(s *Series) *float64 { return &s.contract().Weight }, "ponderación1"),
	ColWeight2: number("weight2", "Units of the second asset", anyNumber, func(s *Series) *float64 { return &s.contract().Weight2 }, "ponderación2"),
	ColUnderlyings: {Name: "underlyings", Help: "A basket's members, from the market tables", Kind: KindTexts, Aliases: []string{"subyacentes"},
		texts: func(s *Series) *[]string { return &s.contract().Underlyings }},
	ColWeights: {Name: "weights", Help: "Units of each member", Kind: KindNumbers, Aliases: []string{"ponderaciones"},
		numbers: func(s *Series) *[]float64 { return &s.contract().Weights }},
}
