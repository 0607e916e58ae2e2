package checks

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/market"
)

// class is a kind of underlying. Beta is its correlation with the market, and earnings the standard deviation of its quarterly jump.
type class struct {
	name                             string
	count                            int
	price, vol, beta, earnings, tick float64
}

var classes = []class{
	{"index", 2, 50000, 0.18, 0.95, 0, 0.01},
	{"currency", 2, 18, 0.12, -0.4, 0, 0.0001},
	{"share", 12, 60, 0.28, 0.6, 0.04, 0.01},
	{"volatile share", 4, 20, 0.55, 0.4, 0.08, 0.01},
}

// GJR-GARCH(1,1) (Glosten, Jagannathan and Runkle 1993): a fall adds more to the next day's variance than a rise does.
const (
	arch, leverage, garch = 0.03, 0.09, 0.91
	persistence           = arch + leverage/2 + garch
)

type asset struct {
	class
	name string
	// variance is of one day's return, and premium the logarithm of implied ÷ expected volatility.
	price, previous, variance, premium float64
	dividends                          []market.Dividend
	returns                            []float64
	random                             *rand.Rand
}

// world is a market whose every number is true.
type world struct {
	day         models.Date
	assets      []*asset
	rate, slope float64
	correlation float64
	random      *rand.Rand
	steps       int
}

func newWorld(seed uint64) *world {
	w := &world{day: models.NewDate(2026, 1, 2), rate: 0.07, correlation: 0.5, random: rand.New(rand.NewPCG(seed, seed))}
	for _, c := range classes {
		for i := range c.count {
			a := &asset{class: c, name: market.Key(fmt.Sprint(c.name, i)), price: c.price, variance: c.vol * c.vol / tradingDays, random: w.random}
			for quarter := range 4 {
				if c.earnings > 0 {
					a.dividends = append(a.dividends, market.Dividend{ExDate: w.day + models.Date(91*quarter+7*i+5), Amount: c.price / 150})
				}
			}
			w.assets = append(w.assets, a)
		}
	}
	return w
}

// student has a variance of 1.
func student(random *rand.Rand, freedom float64) float64 {
	return distuv.StudentsT{Sigma: math.Sqrt(1 - 2/freedom), Nu: freedom, Src: random}.Rand()
}

func (w *world) step() {
	for w.day++; !new(calendar.Calendar).IsBusinessDay(w.day); {
		w.day++
	}
	common := student(w.random, 4)
	for i, a := range w.assets {
		a.step(w.day, common, (w.steps+3*i)%63 == 0)
	}
	w.rate += 0.001*(0.07-w.rate) + 0.0005*student(w.random, 3)
	if w.steps++; w.steps%32 == 0 { // the central bank meets
		w.rate += 0.0025 * float64(w.random.IntN(7)-3)
	}
	w.slope = 0.99*w.slope + 0.0005*student(w.random, 3)
	w.correlation = min(max(0.5+0.98*(w.correlation-0.5)+0.03*student(w.random, 4), -1), 1)
}

func (a *asset) step(day models.Date, common float64, reports bool) {
	shock := math.Sqrt(a.variance) * (a.beta*common + math.Sqrt(1-a.beta*a.beta)*student(a.random, 4))
	weight := arch
	if shock < 0 {
		weight += leverage
	}
	a.variance = (1-persistence)*a.vol*a.vol/tradingDays + weight*shock*shock + garch*a.variance
	if a.premium = 0.95*a.premium + 0.03*student(a.random, 4); reports {
		shock += a.earnings * student(a.random, 4)
	}
	a.returns = append(a.returns, shock)
	// A slight pull keeps a century's prices in the range in which they are quoted.
	a.previous, a.price = a.price, a.price*math.Exp(shock-0.002*math.Log(a.price/a.class.price))
	if len(a.dividends) > 0 && a.dividends[0].ExDate <= day {
		paid := a.dividends[0]
		a.price -= min(paid.Amount, a.price/10)
		a.dividends = append(a.dividends[1:], market.Dividend{ExDate: paid.ExDate + 364, Amount: a.price / 150})
	}
	if len(a.dividends) > 0 && a.random.IntN(40) == 0 { // a forecast is revised
		a.dividends = append([]market.Dividend{{ExDate: a.dividends[0].ExDate, Amount: a.dividends[0].Amount * math.Exp(0.2*a.random.NormFloat64())}}, a.dividends[1:]...)
	}
	a.price = max(math.Round(a.price/a.tick), 1) * a.tick
}

// expiries are the days to the next of some that come every 4 weeks and every 13.
func expiries(day models.Date) []float64 {
	month, quarter := float64(28-day%28), float64(91-day%91)
	return []float64{month, month + 28, quarter + 91, quarter + 273}
}

// surface is the volatility that the variance process expects to each expiry, with a premium, a skew and noise in each quote.
func (a *asset) surface(day models.Date, factor float64) *market.Surface {
	var quotes []market.VolQuote
	for _, days := range expiries(day) {
		steps, long := max(days*tradingDays/365, 1), a.vol*a.vol/tradingDays
		mean := long + (a.variance-long)*(1-math.Pow(persistence, steps))/(steps*(1-persistence))
		atTheMoney := math.Sqrt(mean*tradingDays+4*a.earnings*a.earnings) * math.Exp(a.premium)
		for _, moneyness := range []float64{0.8, 0.9, 1, 1.1, 1.2} {
			x := math.Tanh(math.Log(moneyness) / (3 * atTheMoney * math.Sqrt(days/365)))
			vol := atTheMoney * (1 - 0.4*x + 0.5*x*x) * math.Exp(0.02*student(a.random, 4))
			quotes = append(quotes, market.VolQuote{Days: days, At: moneyness * a.price, Vol: factor * vol})
		}
	}
	return market.NewSurface(quotes, false)
}

func (w *world) tables() *market.Data {
	curve := &market.Curve{Name: homeCurve, Days: []float64{1, 28, 91, 182, 364, 728, 1820, 3640}}
	for _, days := range curve.Days {
		curve.Rates = append(curve.Rates, w.rate+w.slope*math.Log1p(days/364))
	}
	data := &market.Data{
		Spots: map[string]market.Spot{}, Surfaces: map[string]*market.Surface{}, Forwards: map[string]*market.Forwards{}, Dividends: map[string][]market.Dividend{},
		Curves: map[string]*market.Curve{homeCurve: curve}, Correlations: map[market.Pair]float64{market.PairOf(w.assets[0].name, w.assets[1].name): w.correlation},
	}
	for _, a := range w.assets {
		data.Spots[a.name], data.Surfaces[a.name] = market.Spot{Price: a.price, Previous: a.previous, HasPrevious: true}, a.surface(w.day, 1)
		if data.Dividends[a.name] = a.dividends; a.dividends == nil {
			f := &market.Forwards{Days: expiries(w.day)}
			for _, days := range f.Days {
				f.Prices = append(f.Prices, a.price*math.Exp((curve.Rate(days)-0.03)*days/365+0.001*student(w.random, 3)))
			}
			data.Forwards[a.name] = f
		}
	}
	return data
}

// describe shows how wild a class's history has been.
func (w *world) describe(c class) string {
	var returns []float64
	worst := 0.0
	for _, a := range w.assets {
		for _, r := range a.returns {
			if a.class == c {
				returns, worst = append(returns, r), min(worst, r)
			}
		}
	}
	return fmt.Sprintf("Volatility %.0f%%, kurtosis %.0f, worst day %.0f%%", 100*stat.StdDev(returns, nil)*math.Sqrt(tradingDays), 3+stat.ExKurtosis(returns, nil), 100*math.Expm1(worst))
}
