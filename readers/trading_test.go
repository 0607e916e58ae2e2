package readers

import "testing"

func TestTradesAndVolumesFailNoFile(t *testing.T) {
	judgeAll(t, map[string]judged{
		"by name":    {"id,trade_price,volume,open_interest,publish_quote;a,1.5,20,300,yes", Options{}, "id=a trade_price=1.5 volume=20 open_interest=300 publish_quote=true"},
		"in Spanish": {"id,Último hecho,Volumen,Interés abierto;a,1.5,20,300", Options{}, "id=a trade_price=1.5 volume=20 open_interest=300"},
		"for the eye": {`id,spot,Volume;a,1.5,-;b,1.5,n/a;c,1.5,1.2K;d,1.5,"1,234";e,1.5,-5;f,1.5,many`, Options{},
			"id=a spot=1.5 volume=0; id=b spot=1.5; id=c spot=1.5 volume=1200; id=d spot=1.5 volume=1234; id=e spot=1.5; id=f spot=1.5"},
		"in another notation":   {"id,spot,volume;a,1.5,1.234.567", Options{}, "id=a spot=1.5 volume=1234567"},
		"twice":                 {"id,strike,Volume,Volume;a,9,1,2", Options{}, "id=a strike=9"},
		"a name and an alias":   {"id,Volumen,volume;a,1,2", Options{}, "id=a volume=2"},
		"last, with no volume":  {"id,Last;a,1.5", Options{}, "id=a"},
		"last, with a volume":   {"id,Last,Volume;a,1.5,2", Options{}, "id=a trade_price=1.5 volume=2"},
		"last, mapped":          {"id,Last,Volume;a,1.5,2", Options{Map: []string{"market_price=Last"}}, "id=a market_price=1.5 volume=2"},
		"the underlying's last": {"id,Last,Volume;a,99,2;b,99,2;c,99,2", Options{}, "id=a volume=2; id=b volume=2; id=c volume=2"},
		"of an earlier day": {"id,Last,Volume,Last Trade Date;a,1.5,2,2026-02-20;b,1.6,3,2026-03-02", Options{Date: monday},
			"id=a volume=0; id=b trade_price=1.6 volume=3"},
		"ignored":     {"id,volume;a,2", Options{Map: []string{"volume="}}, "id=a"},
		"in format 2": {"id,trade_price,volume;a,1.5,2", Options{Format: 2}, "id=a"},
	})
}

func TestFormat2TakesB3sLastTradeForAMarketPrice(t *testing.T) {
	const terms = "currency=BRL date=2026-03-02 type="
	readContent(t, fixtureContent(t, "sources/cotahist.txt"), Options{Date: monday, Format: 2}).wantRows(t,
		"id=QRSTD21 underlying=QRST3 "+terms+"call style=american strike=21 expiry=2026-04-17 day_count=bus/252 spot=21.37 market_price=0.95 quote_bid=0.9 quote_ask=1 calendar=BR",
		"id=QRSTP21 underlying=QRST3 "+terms+"put style=european strike=21 expiry=2026-04-17 day_count=bus/252 spot=21.37 quote_ask=0.6 calendar=BR",
		"id=UVWXD10 underlying=UVWX "+terms+"call style=european strike=10 expiry=2026-04-17 day_count=bus/252 market_price=0.12 calendar=BR")
}
