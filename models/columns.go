package models

import "math"

// The columns that any series can have. Those of particular models follow in
// params.go, and those of exotic contracts in contract.go.
const (
	NoColumn Column = iota
	ColID
	ColSymbol
	ColUnderlying
	ColCurrency
	ColContractSize
	ColTV
	ColEmisora
	ColSerie
	ColDate
	ColProduct
	ColType
	ColStyle
	ColStrike
	ColExpiry
	ColDays
	ColYears
	ColDayCount
	ColSpot
	ColVol
	ColRate
	ColYield
	ColRateBasis
	ColCurve
	ColDividends
	ColDividendModel
	ColMarketPrice
	ColQuoteBid
	ColQuoteAsk
	ColPublishedPrice
	ColPreviousSpot
	ColModel
	ColSteps
	ColNodes
	firstParamColumn
)

var typeChoices = []Choice{spelt(Call, "c", "ce", "calls", "compra", "opción de compra", "call option"), spelt(Put, "p", "pe", "puts", "venta", "opción de venta", "put option")}

var commonColumns = [ColumnLimit]ColumnSpec{
	ColID: text("id", "Unique key; built from the terms when absent",
		func(s *Series) *string { return &s.ID }, "instrumento", "clave", "identificador", "FinInstrmNm", "instrument", "option id", "contract id", "id serie", "series id"),
	ColSymbol: text("symbol", "A MexDer or OCC symbol, which gives the terms that the row lacks",
		func(s *Series) *string { return &s.Symbol }, "símbolo", "clave de pizarra", "contract symbol", "option symbol", "occ symbol", "contract name", "option ticker"),
	ColUnderlying: text("underlying", "Key into the market tables",
		func(s *Series) *string { return &s.Underlying }, "subyacente", "activo subyacente", "ticker", "underlying symbol", "underlying ticker", "TckrSymb"),
	ColCurrency: text("currency", "Currency of the price; picks the curve (MXN)",
		func(s *Series) *string { return &s.Currency }, "moneda", "divisa"),
	ColContractSize: text("contract_size", "Units of the underlying in a contract, for risk (1)",
		func(s *Series) *string { return &s.ContractSize }, "tamaño contrato", "tamaño del contrato", "multiplier", "multiplicador", "lot size", "NewBrdLotQty"),
	ColTV:      text("tv", "The vendors' kind of instrument", func(s *Series) *string { return &s.TV }, "tipo valor", "tipo de valor"),
	ColEmisora: text("emisora", "Issuer or class", func(s *Series) *string { return &s.Emisora }, "issuer"),
	ColSerie:   text("serie", "Series within the issuer", func(s *Series) *string { return &s.Serie }, "series"),
	ColDate: date("date", "The day that the row is for; another day is stale",
		func(s *Series) *Date { return &s.AsOf }, "fecha", "valuation date", "fecha valuación", "fecha de valuación", "quote date", "fecha de valoración", "as of", "as of date", "pricing date", "TradDt"),
	ColProduct: choice("product", "The payoff (vanilla)", nil, func(s *Series) *string { return &s.Product }, "producto"),
	ColType: choice("type", "Call or put", typeChoices,
		func(s *Series) *string { return &s.Type }, "tipo", "tipo opción", "tipo de opción", "option type", "call/put", "put/call", "c/p", "p/c", "call or put", "compra/venta", "opt type", "cp flag", "right", "OptnTp"),
	ColStyle: choice("style", "When it can be exercised (european)",
		[]Choice{spelt(European, "e", "europea", "europeo"), spelt(American, "a", "americana", "americano"), spelt(Bermudan, "b", "bermuda", "bermudeña")},
		func(s *Series) *string { return &s.Style }, "estilo", "exercise style", "tipo ejercicio", "tipo de ejercicio", "option style", "exercise type", "estilo de ejercicio", "estilo de opción"),
	ColStrike: number("strike", "Exercise price", anyNumber,
		func(s *Series) *float64 { return &s.Strike }, "precio ejercicio", "precio de ejercicio", "strike price", "exercise price", "precio strike", "p. ejercicio", "StrkPric"),
	ColExpiry: date("expiry", "Expiry date", func(s *Series) *Date { return &s.Expiry },
		"vencimiento", "fecha vcto", "fecha vencimiento", "fecha de vencimiento", "expiration", "expiration date", "expiry date", "maturity", "maturity date", "expire date", "exp date", "expires", "expiración", "fecha de expiración", "vcto", "vto", "fecha vto", "fecha venc", "XpryDt"),
	ColDays: number("days", "Calendar days left, when there is no expiry", unlimited,
		func(s *Series) *float64 { return &s.Days }, "días", "plazo", "días x vencer", "días por vencer", "days to expiry", "días al vencimiento", "plazo (días)", "days to expiration", "days to maturity", "dte"),
	ColYears: number("years", "Years left, when there is neither", unlimited, func(s *Series) *float64 { return &s.Years }, "años", "plazo (años)", "years to expiry", "years to maturity", "años al vencimiento", "años por vencer"),
	ColDayCount: choice("day_count", "Days to years (act/365)",
		[]Choice{spelt("act/365", "actual/365", "365"), spelt(Act360, "actual/360", "360")},
		func(s *Series) *string { return &s.DayCount }, "conteo de días", "convención de días", "day count convention", "base de días", "base de cálculo"),
	ColSpot: number("spot", "Price of the underlying; the future's for black-76 and bachelier", anyNumber,
		func(s *Series) *float64 { return &s.Spot }, "precio subyacente", "precio del subyacente", "precio spot", "spot price", "underlying price", "stock price", "underlying last", "precio del activo", "precio del activo subyacente", "valor del subyacente", "precio de contado", "UndrlygPric"),
	ColVol: fraction("vol", "Annual volatility", volLimits,
		func(s *Series) *float64 { return &s.Vol }, "volatilidad", "volatility", "sigma", "iv", "implied vol", "implied volatility", "volatilidad implícita", "volatilidad anual", "vol implícita", "impl vol", "vol anual", "annual volatility"),
	ColRate: fraction("rate", "Risk-free rate", unitLimits,
		func(s *Series) *float64 { return &s.Rate }, "tasa", "tasa de interés", "tasa libre de riesgo", "interest rate", "risk free rate", "rf rate", "risk free", "domestic rate", "tasa doméstica", "tasa de interés libre de riesgo", "tipo de interés", "tasa anual", "tasa interés"),
	ColYield: fraction("yield", "Dividend yield or foreign rate (0)", unitLimits,
		func(s *Series) *float64 { return &s.Yield }, "tasa dividendo", "tasa de dividendo", "tasa de dividendos", "dividend yield", "div yield", "dividend rate", "rendimiento por dividendo", "rendimiento por dividendos", "rendimiento de dividendos", "tasa extranjera", "tasa foránea", "tasa dividendos"),
	ColRateBasis: choice("rate_basis", "How rate and yield compound; simple is act/360 (continuous)",
		[]Choice{spelt("continuous", "continua", "continuo"), spelt(Simple)}, func(s *Series) *string { return &s.RateBasis }, "base tasa", "tipo de tasa", "compounding"),
	ColCurve:     text("curve", "The zero curve that gives the rate (the underlying's, else the currency's)", func(s *Series) *string { return &s.Curve }, "curva"),
	ColDividends: {Name: "dividends", Help: "Cash dividends, each as ex-date:amount", Kind: KindDividends, Aliases: []string{"dividendos", "cash dividends"}},
	ColDividendModel: choice("dividend_model", "How cash dividends enter the model (escrowed)",
		[]Choice{spelt("escrowed"), spelt(escrowedScaled), spelt(spotDrop)}, func(s *Series) *string { return &s.DividendModel }, "modelo dividendos"),
	ColMarketPrice: number("market_price", "A quote; with no vol, the volatility is implied from it", nonNegative,
		func(s *Series) *float64 { return &s.MarketPrice }, "precio mercado", "precio de mercado", "precio de liquidación", "settlement price", "precio liquidación", "SttlmPric"),
	ColQuoteBid: number("quote_bid", "With quote_ask, gives market_price as their midpoint", nonNegative, func(s *Series) *float64 { return &s.QuoteBid }, "postura de compra", "bid"),
	ColQuoteAsk: number("quote_ask", "See quote_bid", nonNegative, func(s *Series) *float64 { return &s.QuoteAsk }, "postura de venta", "ask"),
	ColPublishedPrice: number("published_price", "The price in a vector that is read back, checked against the new one", anyNumber,
		func(s *Series) *float64 { return &s.PublishedPrice }, "precio limpio", "clean price"),
	ColPreviousSpot: number("previous_spot", "The previous business day's spot", anyNumber,
		func(s *Series) *float64 { return &s.PreviousSpot }, "precio anterior", "spot anterior"),
	ColModel: text("model", "The method (auto)", func(s *Series) *string { return &s.Model }, "modelo"),
	ColSteps: integer("steps", "Time steps of a tree or grid (100 for trees)", limits{1, 100_000},
		func(s *Series) *float64 { return &s.Steps }, "pasos", "número de pasos", "periodos"),
	ColNodes: integer("nodes", "Price nodes of a grid", limits{4, 20_000}, func(s *Series) *float64 { return &s.Nodes }, "nodos", "número de nodos"),
}

const (
	escrowedScaled = "escrowed-scaled"
	spotDrop       = "spot-drop"
)

// unlimited is for the time left, which Series.Term checks in days.
var unlimited = limits{math.Inf(-1), math.Inf(1)}

// The table of columns, and those of them that hold one number. They are
// joined in init because the products that "product" offers refer back to them.
var (
	columns       [ColumnLimit]ColumnSpec
	numberColumns ColumnSet
)

func init() {
	copy(columns[:], commonColumns[:firstParamColumn])
	copy(columns[firstParamColumn:], paramColumns[firstParamColumn:firstContractColumn])
	copy(columns[firstContractColumn:], contractColumns[firstContractColumn:])
	for _, p := range products {
		columns[ColProduct].Choices = append(columns[ColProduct].Choices, Choice{p.Name, p.aliases})
	}
	for c := range Columns() {
		if columns[c].number != nil {
			numberColumns.Add(c)
		}
	}
}
