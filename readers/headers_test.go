package readers

import "testing"

func TestHeadersAndFlags(t *testing.T) {
	const mixed = "id,Kind,OptnTp,Fecha\na,STO,CE,20260302\nb,STF,XX,20260302\nc,ido,PE,20260303\n"
	a, c := "id=a date=2026-03-02 type=call", "id=c date=2026-03-03 type=put"
	for name, c := range map[string]struct {
		content string
		options Options
		want    []string
	}{
		"the exact name wins": {"id,tasa,rate\na,0.1,0.2", Options{}, []string{"id=a rate=0.2"}},
		"connectives":         {"id,Modelo de dividendos,BASE_DE_LA_TASA\na,spot-drop,simple", Options{}, []string{"id=a rate_basis=simple dividend_model=spot-drop"}},
		"two rows":            {"id,Precio de,Tasa\n,ejercicio,extranjera\na,5,0.1", Options{}, []string{"id=a strike=5 yield=0.1"}},
		"none":                {"id,curve,dividends\na,N/D,0", Options{}, []string{"id=a dividends="}},
		"another product":     {"id,product\na,OPT", Options{}, []string{"id=a ! pass --map product= to ignore it"}},
		"bid and ask":         {"id,Precio Compra,Precio Venta\na,1,2", Options{}, []string{"id=a"}},
		"other units":         {"id,Strike (%),Rate (bp),Plazo (años)\na,90,5,2", Options{}, []string{"id=a years=2"}},
		"map":                 {"id,vol,My Vol\na,0.1,0.2", Options{Map: []string{"vol=myvol"}}, []string{"id=a vol=0.2"}},
		"map takes a header":  {"symbol,strike\na,1", Options{Map: []string{"underlying=symbol"}}, []string{"underlying=a strike=1"}},
		"map for other files": {"id,vol\na,0.1", Options{Map: []string{"vol=Sigma2"}}, []string{"id=a vol=0.1"}},
		"map to nothing":      {"id,yield\na,x", Options{Map: []string{"yield="}}, []string{"id=a"}},
		"map finds a header":  {"Lista\nK,S\n1,2", Options{Map: []string{"strike=K", "spot=S"}}, []string{"strike=1 spot=2"}},
		"percent once":        {"id,vol (%)\na,25.3\nb,25.3%", Options{Percent: []string{"vol"}}, []string{"id=a vol=0.253", "id=b vol=0.253"}},
		"set fills":           {"id,rate,days\na,0.1,5\nb,N/D,", Options{Set: []string{"tasa=7%", "expiry=2026-06-19"}}, []string{"id=a days=5 rate=0.1", "id=b expiry=2026-06-19 rate=0.07"}},
		"empty":               {"id,vol,rate\na,0.00,0\nb,#N/A,0", Options{Empty: []string{"vol=0", "vol=#n/a"}}, []string{"id=a rate=0", "id=b rate=0"}},
		"model":               {"id,Modelo,estilo\na,CRR,Americana\nb,-,e", Options{}, []string{"id=a style=american model=crr", "id=b style=european"}},
		"where by header":     {mixed, Options{Where: []string{"kind=sto|IDO"}}, []string{a, c}},
		"where as read":       {mixed, Options{Where: []string{"type=call|put", "date=2026-03-03"}}, []string{c}},
		"where as written":    {mixed, Options{Where: []string{"type != XX"}}, []string{a, c}},
		"where on damage":     {mixed + "d,STF\n", Options{Where: []string{"Kind=STO"}}, []string{a, "id=d ! it has 2 cells"}},
	} {
		t.Run(name, func(t *testing.T) { readContent(t, c.content+"\n", c.options).wantRows(t, c.want...) })
	}
	if got := readContent(t, mixed, Options{Where: []string{"Kind=STO"}}); got.filtered != 2 || got.notes != "" {
		t.Errorf("filtered %d, with the notes %q", got.filtered, got.notes)
	}
	readContent(t, mixed, Options{}).wantNotes(t, "book: ignored columns: Kind")
	wantFailure(t, readContent(t, mixed, Options{Where: []string{"Class=STO"}}).err, "The headers are id, Kind, OptnTp, Fecha")
	wantFailure(t, readContent(t, mixed, Options{Where: []string{"date=02/03/2026"}}).err, "--date-order")
	wantFailure(t, readContent(t, "id,IV,Sigma\na,1,2\n", Options{}).err, `IV and Sigma both mean vol. Choose one, as in --map "vol=IV"`)
	wantFailure(t, readContent(t, "id,Vol,IV\na,0.3,0.2\n", Options{}).err, `Vol and IV both mean vol. Choose one, as in --map "vol=IV"`)
	wantFailure(t, readContent(t, "IV,Strike,IV\n1,1,2\n", Options{}).err, "columns 1 and 3 are both headed IV")
}

func TestChainsHaveTwoSeriesARow(t *testing.T) {
	plain := []string{"type=call strike=50 vol=0.2", "type=put strike=50 vol=0.3"}
	for name, c := range map[string]struct {
		content string
		maps    []string
		want    []string
	}{
		"prefixes":         {"strike,call_iv,put_iv\n50,0.2,0.3", nil, plain},
		"suffixes":         {"Vol Put (%),Strike,Vol Call (%)\n30,50,20", nil, plain},
		"letters":          {"[C_IV],[STRIKE],[P_IV]\n0.2,50,0.3", nil, plain},
		"titles above":     {"PUTS,,CALLS\nIV,Strike,IV\n0.3,50,0.2", nil, plain},
		"two rows":         {"Calls,,Strike,Puts,\nOI,IV,,OI,IV\n1,0.2,50,1,0.3", nil, []string{plain[0] + " open_interest=1", plain[1] + " open_interest=1"}},
		"from pandas":      {"Strike,Call,Put\n,IV,IV\n50,0.2,0.3", nil, plain},
		"numbered repeats": {"Calls,IV,Strike,Puts,IV.1\n,0.2,50,,0.3", nil, plain},
		"Spanish titles":   {"Opciones de compra,,Opciones de venta\nVol,Strike,Vol\n0.2,50,0.3", nil, plain},
		"Spanish suffixes": {"Vol Venta,Strike,Vol de Compra\n0.3,50,0.2", nil, plain},
		"Spanish quotes":   {"Calls,,,Puts,\nCompra,Venta,Strike,Compra,Venta\n1,2,50,3,4", nil, []string{"type=call strike=50 quote_bid=1 quote_ask=2", "type=put strike=50 quote_bid=3 quote_ask=4"}},
		"one side only":    {"Calls,,Puts\nIV,Strike,Bid\n0.2,50,3", nil, []string{"type=call strike=50 vol=0.2", "type=put strike=50 quote_bid=3"}},
		"one map":          {"strike,CallSkew,PutSkew\n50,0.2,0.3", []string{"vol=CallSkew"}, plain},
		"prices":           {"Strike,Call,Put\n50,2,3", nil, []string{"type=call strike=50 market_price=2", "type=put strike=50 market_price=3"}},
		"shared id":        {"id,call_price,put_price\na,2,3", nil, []string{"id=a_call type=call market_price=2", "id=a_put type=put market_price=3"}},
		"shared symbol":    {"symbol,call_bid,put_bid\nXY,2,3", nil, []string{"underlying=XY type=call quote_bid=2", "underlying=XY type=put quote_bid=3"}},
		"typed rows":       {"type,strike,call_iv,put_iv\nput,50,0.2,0.3", nil, []string{"type=put strike=50"}},
		"Cboe": {"XY INDEX,Last: 51.5\n\"Date: March 2, 2026\",Bid: 51\nExpiration Date,Calls,Last Sale,IV,Strike,Puts,Last Sale,IV\n" +
			"Thu Jun 18 2026,XY260618C00050000,2,0.2,50.00,XY260618P00050000,3,0.3", []string{"market_price=Last Sale"}, []string{
			"id=XY260618C00050000 symbol=XY260618C00050000 type=call strike=50 expiry=2026-06-18 vol=0.2 market_price=2",
			"id=XY260618P00050000 symbol=XY260618P00050000 type=put strike=50 expiry=2026-06-18 vol=0.3 market_price=3",
		}},
	} {
		t.Run(name, func(t *testing.T) { readContent(t, c.content+"\n", Options{Map: c.maps}).wantRows(t, c.want...) })
	}
	readContent(t, "strike,call_iv,put_iv\n50,0.2,0.3\n", Options{Where: []string{"type=P"}}).wantRows(t, plain[1])
}

func TestAVectorReadsBack(t *testing.T) {
	for _, header := range []string{"PRECIO LIMPIO,PRECIO SUCIO,INSTRUMENTO,DIAS X VENCER,VOLATILIDAD,MODELO,DELTA,ESTADO", "clean_price,dirty_price,id,days,vol,model,delta,status"} {
		got := readContent(t, header+"\n1.5,1.5,a,30.5,0.2,crr,0.5,ok\n2.5,2.5,b,1,12.5,bachelier,0.5,ok\n", Options{}).wantRows(t,
			"id=a days=30.5 vol=0.2 published_price=1.5 model=crr", "id=b days=1 published_price=2.5 model=bachelier normal_vol=12.5")
		if got.notes != "" {
			t.Errorf("got the notes %q", got.notes)
		}
	}
}

func TestAMappedHeaderMustBeInSomeInput(t *testing.T) {
	o := &Options{Map: []string{"spot=Ultimo", "yield="}}
	var books []*Book
	for _, content := range []string{"id,Ultima\n", "id,Último\n"} {
		book, err := Open(saved(t, content), o)
		noError(t, err)
		noError(t, book.Close())
		books = append(books, book)
	}
	noError(t, CheckMap(o, books...))
	wantFailure(t, CheckMap(o, books[0]), "Did you mean Ultima? The headers are id, Ultima")
}

func TestOptionsAreValidated(t *testing.T) {
	for want, o := range map[string]Options{
		"Did you mean strike?":        {Set: []string{"strke=1"}},
		`"abc" is not a number`:       {Set: []string{"spot=abc"}},
		"with a decimal point":        {Set: []string{"spot=1,250"}},
		"it has no value":             {Set: []string{"spot="}},
		"--date-order dmy":            {Set: []string{"expiry=06/07/2026"}},
		"may or may not be":           {Set: []string{"rate=0.04"}, Percent: []string{"rate"}},
		"--map vol: write a column":   {Map: []string{"vol"}},
		"Did you mean vol?":           {Empty: []string{"vlo=0"}},
		"--percent strike: that":      {Percent: []string{"strike"}},
		"--where strike>=5: write":    {Where: []string{"strike>=5"}},
		"--decimal x: write point":    {Decimal: "x"},
		"--date-order ymd: write dmy": {DateOrder: "ymd"},
		"no such encoding":            {Encoding: "morse"},
	} {
		wantFailure(t, o.Validate(), want)
	}
	o := &Options{Set: []string{"vol=25"}, Percent: []string{"vol", "rate"}, Map: []string{"close=SF1"}, Encoding: "latin-1", Decimal: "comma"}
	noError(t, o.Validate())
	s, err := ParseCells([]string{"vol=25", "rate=0.07", "strike=19.250"}, o)
	if err != nil || s.Vol != 0.25 || s.Rate != 0.07 || s.Strike != 19.25 {
		t.Errorf("got vol %v, rate %v, strike %v and the error %v", s.Vol, s.Rate, s.Strike, err)
	}
}
