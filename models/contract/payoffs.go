package contract

import "github.com/valuador/valuador/models/calendar"

// Mean is a kind of average. The zero value is Arithmetic.
type Mean string

// The means.
const (
	Arithmetic Mean = "arithmetic"
	Geometric  Mean = "geometric"
)

// Average is what an Asian option averages: the closes of Fixings, else those
// of a schedule, else the spot continuously.
type Average struct {
	Mean Mean
	// Fixings include the past ones.
	Fixings []calendar.Date
	Every   calendar.Frequency
	// Start is the first day. The default is the contract's.
	Start calendar.Date
	// SoFar is the average up to yesterday. If it is 0, the market's closes give it.
	SoFar float64
}

// AsianRate pays the average against the strike.
type AsianRate struct{ Average }

// AsianStrike pays the final spot against the average.
type AsianStrike struct{ Average }

// Knock says where a barrier is, and what a touch does.
type Knock string

// The knocks.
const (
	DownIn  Knock = "down-in"
	DownOut Knock = "down-out"
	UpIn    Knock = "up-in"
	UpOut   Knock = "up-out"
	// DoubleIn and DoubleOut have a barrier on each side.
	DoubleIn  Knock = "double-in"
	DoubleOut Knock = "double-out"
)

// Monitoring says when a barrier can be touched. The zero value is Continuously.
type Monitoring string

// The monitorings.
const (
	Continuously Monitoring = "continuous"
	AtCloses     Monitoring = "daily"
)

// Hit says whether a barrier was touched before today. If it is empty, the market's closes tell.
type Hit string

// The answers.
const (
	WasHit Hit = "true"
	NotHit Hit = "false"
)

// Trigger is a barrier, or two, and whether it has been touched.
type Trigger struct {
	// Upper is the higher level of a double barrier, and otherwise 0.
	Level, Upper float64
	Knock        Knock
	Hit          Hit
	Monitoring   Monitoring
	// Closes are the days still to be monitored AtCloses, ending with the expiry. The default is the business days.
	Closes []calendar.Date
}

// Barrier is a call or put that a touch knocks in or out.
type Barrier struct {
	Trigger
	// Rebate is paid at the touch if knocked out, or at expiry if never knocked in.
	Rebate float64
	// OnSecond puts the barrier on a second asset, which Second names in the market.
	OnSecond bool
	Second   string
}

// Payment says when a [Touch] pays. The zero value is AtExpiry.
type Payment string

// The payments.
const (
	AtExpiry Payment = "expiry"
	AtTouch  Payment = "touch"
)

// Touch pays Cash if its barrier is touched, for a knock-in, or never touched, for a knock-out.
type Touch struct {
	Trigger
	Cash float64
	Paid Payment
}

// Extremes are the lowest and highest prices so far. One that is 0 comes from the market's closes.
type Extremes struct{ Min, Max float64 }

// LookbackFloating pays the final spot against the lowest price (a call) or the highest (a put).
type LookbackFloating struct{ Extremes }

// LookbackFixed pays the highest price (a call) or the lowest (a put) against the strike.
type LookbackFixed struct{ Extremes }

// Range pays the highest price less the lowest.
type Range struct{ Extremes }

// Shout pays the greater of the payoff at expiry and the payoff when the holder
// shouted. Level is the spot at that moment, or 0 if it is still to come.
type Shout struct{ Level float64 }

// CashOrNothing pays Cash if it ends in the money.
type CashOrNothing struct{ Cash float64 }

// AssetOrNothing pays the asset if it ends in the money.
type AssetOrNothing struct{}

// Supershare pays 1 ÷ (Upper − strike) if the spot ends above the strike and not above Upper.
type Supershare struct{ Upper float64 }

// Power pays spot^Exponent against the strike.
type Power struct{ Exponent float64 }

// Quanto pays a foreign call or put, converted at FXRate.
type Quanto struct{ FXRate float64 }

// Compound pays a later option, which has these terms, against the strike.
type Compound struct {
	Type   Type
	Strike float64
	Expiry calendar.Date
}

// Chooser lets its holder pay Fee on Date for the call or the put. Once Date has passed, the contract's Type is the one chosen.
type Chooser struct {
	Date calendar.Date
	Fee  float64
}

// Extendible lets its holder pay Fee at expiry to run on with this Strike and Expiry.
type Extendible struct {
	Strike float64
	Expiry calendar.Date
	Fee    float64
}

// Spread pays the underlying less Second against the strike.
type Spread struct{ Second string }

// Assets are those of a basket: Members if there are any, else the contract's underlying and Second.
type Assets struct {
	Members []string
	Second  string
}

// Basket pays the weighted sum of its assets against the strike. Weights are units of each, in order.
type Basket struct {
	Assets
	Weights []float64
}

// BestOf pays the highest of its assets against the strike.
type BestOf struct{ Assets }

// WorstOf pays the lowest of its assets against the strike.
type WorstOf struct{ Assets }

// Forward pays the spot less the strike, or the reverse if it is Sold.
type Forward struct{ Sold bool }

// ZeroCoupon pays Cash. It needs no underlying.
type ZeroCoupon struct{ Cash float64 }

// Product implements Payoff.
func (*AsianRate) Product() string        { return "asian-rate" }
func (*AsianStrike) Product() string      { return "asian-strike" }
func (*Barrier) Product() string          { return "barrier" }
func (*Touch) Product() string            { return "touch" }
func (*LookbackFloating) Product() string { return "lookback-floating" }
func (*LookbackFixed) Product() string    { return "lookback-fixed" }
func (*Range) Product() string            { return "range" }
func (*Shout) Product() string            { return "shout" }
func (*CashOrNothing) Product() string    { return "cash-or-nothing" }
func (*AssetOrNothing) Product() string   { return "asset-or-nothing" }
func (*Supershare) Product() string       { return "supershare" }
func (*Power) Product() string            { return "power" }
func (*Quanto) Product() string           { return "quanto" }
func (*Compound) Product() string         { return "compound" }
func (*Chooser) Product() string          { return "chooser" }
func (*Extendible) Product() string       { return "extendible" }
func (*Spread) Product() string           { return "spread" }
func (*Basket) Product() string           { return "basket" }
func (*BestOf) Product() string           { return "best-of" }
func (*WorstOf) Product() string          { return "worst-of" }
func (*Forward) Product() string          { return "forward" }
func (*ZeroCoupon) Product() string       { return "zero-coupon" }
