package readers

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/valuador/valuador/models"
)

var monday = models.NewDate(2026, 3, 2)

// judged is a file and what it reads as. Rows are separated by semicolons.
type judged struct {
	content string
	options Options
	want    string
}

func judgeAll(t *testing.T, cases map[string]judged) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			c.options.Date = monday
			readContent(t, strings.ReplaceAll(c.content, ";", "\n")+"\n", c.options).wantRows(t, strings.Split(c.want, "; ")...)
		})
	}
}

func TestVolMayBeAVolume(t *testing.T) {
	const quoted = "id,Ask,Vol;a,2,0;b,2,4;c,2,1"
	judgeAll(t, map[string]judged{
		"beside IV":         {"id,Vol,IV;a,2,0.2", Options{}, "id=a vol=0.2 volume=2"},
		"beside quotes":     {quoted, Options{}, "id=a quote_ask=2 volume=0; id=b quote_ask=2 volume=4; id=c quote_ask=2 volume=1"},
		"despite --percent": {"id,Vol,OI;a,40,1;b,900,1;c,7,1", Options{Percent: []string{"vol"}}, "id=a volume=40 open_interest=1; id=b volume=900 open_interest=1; id=c volume=7 open_interest=1"},
		"in thousands":      {`id,Vol;a,"1,200";b,900;c,7`, Options{}, "id=a volume=1200; id=b volume=900; id=c volume=7"},
		"mapped":            {quoted, Options{Map: []string{"vol=Vol"}}, "id=a vol=0 quote_ask=2; id=b vol=4 quote_ask=2; id=c vol=1 quote_ask=2"},
		"whole percentages": {"id,OI,Vol;a,1,25;b,1,31;c,1,22", Options{Percent: []string{"vol"}}, "id=a vol=0.25 open_interest=1; id=b vol=0.31 open_interest=1; id=c vol=0.22 open_interest=1"},
		"or either":         {"id,OI,Vol;a,1,25", Options{}, "id=a vol=25 open_interest=1 ! pass --percent vol. If it is a volume, pass --map vol= instead"},
		"whole and alone":   {"id,vol;a,0;b,1;c,2", Options{}, "id=a vol=0; id=b vol=1; id=c vol=2"},
	})
	columns := []parquetColumn{
		{"id", arrow.BinaryTypes.String, `["a"]`}, {"Vol", arrow.PrimitiveTypes.Int64, `[1]`}, {"IV", arrow.PrimitiveTypes.Float64, `[0.3]`},
	}
	readContent(t, parquetOf(t, columns, 10, false), Options{}).wantRows(t, "id=a vol=0.3 volume=1").wantNotes(t, "taken for a volume")
}

func TestUnitsAreThoseOfTheWholeColumn(t *testing.T) {
	percent := Options{Percent: []string{"vol", "rate"}}
	judgeAll(t, map[string]judged{
		"one large fraction": {"id,iv;a,5.5;b,0.3;c,0.2", Options{}, "id=a vol=5.5 ! in a column of fractions; id=b vol=0.3; id=c vol=0.2"},
		"small percentages":  {"id,iv;a,12.5;b,4.5;c,9;d,0.3;e,8;f,20%", Options{}, "id=a vol=12.5 ! --percent vol; id=b vol=4.5 ! would be 450%; id=c vol=9 ! --percent vol; id=d vol=0.3 ! doubt: 0.3 is read as 30%; id=e vol=8 ! --percent vol; id=f vol=0.2"},
		"rates":              {"id,rate;a,4.5;b,0.9;c,3", Options{}, "id=a rate=4.5 ! --percent rate; id=b rate=0.9 ! would be 90%; id=c rate=3 ! --percent rate"},
		"divided in vain":    {"id,iv;a,5.5;b,0.3;c,0.2", percent, "id=a vol=0.055 ! doubt; id=b vol=0.003 ! looks like fractions; id=c vol=0.002 ! doubt"},
		"a stray fraction":   {"id,iv;a,25;b,0.3;c,30", percent, "id=a vol=0.25; id=b vol=0.003 ! write 30%; id=c vol=0.3"},
		"a rate in vain":     {"id,iv,rate;a,25,0.04", percent, "id=a vol=0.25 rate=0.0004 ! drop --percent rate"},
		"a false header":     {"id,IV (%);a,0.3", Options{}, "id=a vol=0.003 ! looks like fractions"},
		"a low rate":         {"id,Rate (%);a,0.1", Options{}, "id=a rate=0.001"},
		"signs":              {"id,iv;a,0.5%", percent, "id=a vol=0.005"},
	})
}

func TestPlaceholders(t *testing.T) {
	judgeAll(t, map[string]judged{
		"implied":        {"id,IV;a,0;b,0.00001;c,0.250007499999999;d,0.25;e,0.125", Options{}, "id=a; id=b; id=c; id=d vol=0.25; id=e vol=0.125"},
		"beside a quote": {"id,vol,market_price;a,0,2;b,0,", Options{}, "id=a market_price=2; id=b vol=0"},
		"before --set":   {"id,IV;a,0", Options{Set: []string{"vol=0.3"}}, "id=a vol=0.3"},
		"Yahoo's":        {"id,vol;a,0.00001", Options{}, "id=a vol=0.00001 ! --empty vol=0.00001"},
		"often":          {"ticker,vol;X,0;X,0;X,0.2;X,0.2;X,0.2", Options{}, "underlying=X vol=0 ! placeholder; underlying=X vol=0 ! placeholder; underlying=X vol=0.2; underlying=X vol=0.2; underlying=X vol=0.2"},
	})
}

func TestPremiumsInAnotherUnit(t *testing.T) {
	const head, call, put = "type,strike,days,spot,market_price;", "type=call strike=3100 days=30 spot=3000", "type=put strike=2500 days=30 spot=3000"
	judgeAll(t, map[string]judged{
		"coins":         {head + "call,3100,30,3000,0.06;put,2500,30,3000,0.02", Options{}, call + " ! units of the underlying; " + put + " ! units of the underlying"},
		"with a vol":    {head + "call,3100,30,3000,0.06;put,2500,30,3000,0.02", Options{Set: []string{"vol=0.7"}}, call + " vol=0.7; " + put + " vol=0.7"},
		"far and cheap": {head + "put,2500,30,3000,0.05;put,2500,30,3000,0.1", Options{}, put + " market_price=0.05; " + put + " market_price=0.1"},
		"a contract's":  {head + "call,3100,30,3000,6000;call,3100,30,3000,7000;call,3100,30,3000,8000;put,2500,30,3000,90", Options{}, strings.Repeat(call+" ! whole contract; ", 3) + put + " ! whole contract"},
	})
}

func TestAYieldThatFollowsTheStrikeIsNone(t *testing.T) {
	const chain = "ticker,strike,market_price,yield;X,90,11,0.122;X,100,4,0.04;X,110,1,0.009"
	row := func(strike, yield, price string) string {
		return "underlying=X strike=" + strike + yield + " market_price=" + price
	}
	judgeAll(t, map[string]judged{
		"a return": {chain, Options{}, row("90", "", "11") + "; " + row("100", "", "4") + "; " + row("110", "", "1")},
		"mapped":   {chain, Options{Map: []string{"yield=yield"}}, row("90", " yield=0.122", "11") + "; " + row("100", " yield=0.04", "4") + "; " + row("110", " yield=0.009", "1")},
	})
}

func TestAnUnreadColumnMayBeTheDay(t *testing.T) {
	const old, plain = ";2026-02-10,a,9;2026-02-10,b,9;2026-02-10,c,9", "id=a spot=9; id=b spot=9; id=c spot=9"
	const dated = "id=a date=2026-02-10 spot=9; id=b date=2026-02-10 spot=9; id=c date=2026-02-10 spot=9"
	doubted := func(text string) string { return strings.ReplaceAll(plain, "spot=9", "spot=9 ! "+text) }
	judgeAll(t, map[string]judged{
		"by its header":   {"trade_date,id,spot" + old, Options{}, dated},
		"a vendor's":      {"Business Date,id,spot" + old, Options{}, dated},
		"by its values":   {"Stichtag,id,spot" + old, Options{}, doubted("Stichtag is 2026-02-10")},
		"allowed":         {"Stichtag,id,spot" + old, Options{AllowStale: true}, plain},
		"ignored":         {"trade_date,id,spot" + old, Options{Map: []string{"date="}}, plain},
		"another date":    {"issue_date,id,spot" + old, Options{}, plain},
		"today":           {"Stichtag,id,spot;20260302,a,9", Options{}, "id=a spot=9"},
		"many days":       {"dt,id,spot;20260227,a,8;20260302,a,9", Options{}, "id=a date=2026-02-27 spot=8; id=a date=2026-03-02 spot=9"},
		"days of deals":   {"trade_date,id,spot;2026-01-05,a,9;2026-02-10,b,9;2026-02-10,c,9", Options{}, plain},
		"terms alone":     {"trade_date,id,strike" + old, Options{}, strings.ReplaceAll(plain, "spot", "strike")},
		"counts":          {"lots,id,spot;45000,a,9;45000,b,9;45000,c,9", Options{}, plain},
		"midnight in UTC": {"timestamp,id,spot" + strings.ReplaceAll(old, "02-10", "03-03T00:30:00Z"), Options{}, plain},
		"no recent trade": {"lastTradeDate,id,spot" + old + ";2026-02-11,d,9;2026-01-05,e,9", Options{}, doubted("is 2026-02-11") + "; id=d spot=9 ! doubt; id=e spot=9 ! doubt"},
		"a recent trade":  {"lastTradeDate,id,spot" + old + ";2026-02-27,d,9;2026-01-05,e,9", Options{}, plain + "; id=d spot=9; id=e spot=9"},
	})
}

func TestWhichCellsAreRead(t *testing.T) {
	judgeAll(t, map[string]judged{
		"mapped years":      {"id,expiry,days,T;a,2026-06-19,5,0.5", Options{Map: []string{"years=T"}}, "id=a years=0.5"},
		"a mapped yield":    {"id,forward,q;a,99,0.02", Options{Map: []string{"yield=q"}}, "id=a yield=0.02"},
		"mapped quotes":     {"id,market_price,B,A;a,9,1,2", Options{Map: []string{"bid=B", "ask=A"}}, "id=a quote_bid=1 quote_ask=2"},
		"a vendor's":        {"id,underlying_close,best_bid,best_offer;a,9,1,2", Options{}, "id=a spot=9 quote_bid=1 quote_ask=2"},
		"ours first":        {"id,spot,underlying_close;a,8,9", Options{}, "id=a spot=8"},
		"--set first":       {"id,underlying_close;a,9", Options{Set: []string{"spot=8"}}, "id=a spot=8"},
		"not of its kind":   {"id,contract type;a,OTC", Options{}, "id=a"},
		"two symbols":       {"symbol,option_symbol;QRS,QRS260417C00050000", Options{}, "symbol=QRS260417C00050000 underlying=QRS"},
		"a local symbol":    {"option_symbol,strike;VALED620,62", Options{}, "id=VALED620 strike=62"},
		"local tickers":     {"ticker,strike,spot;VALED620,62,9;VALED630,63,9;VALED640,64,9", Options{}, "id=VALED620 strike=62 spot=9; id=VALED630 strike=63 spot=9; id=VALED640 strike=64 spot=9"},
		"tickers of shares": {"ticker,strike,spot;BOVA11,62,9;SANB11,63,8;TAEE11,64,7", Options{}, "underlying=BOVA11 strike=62 spot=9; underlying=SANB11 strike=63 spot=8; underlying=TAEE11 strike=64 spot=7"},
	})
}

func TestTheFirstReleaseJudgedNothing(t *testing.T) {
	first := Options{Format: 1}
	judgeAll(t, map[string]judged{
		"placeholders": {"id,IV,best_bid;a,0.00001,1", first, "id=a vol=0.00001"},
		"days":         {"dt,id,spot;20260227,a,8;20260302,b,9", first, "id=a spot=8; id=b spot=9"},
		"maps":         {"id,days,T;a,5,0.5", Options{Format: 1, Map: []string{"years=T"}}, "id=a days=5 years=0.5"},
	})
	if got := readContent(t, fixtureContent(t, "sources/cboe.csv"), first); strings.Contains(got.rows[0], "spot") || !strings.Contains(got.rows[0], "vol=0 ") {
		t.Errorf("a profile was applied: %s", got.rows[0])
	}
}
