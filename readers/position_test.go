package readers

import "testing"

func TestWhatIsHeldFailsNoFile(t *testing.T) {
	judgeAll(t, map[string]judged{
		"by name":               {"id,notional,side,structure;a,5000000,sell,collar", Options{}, "id=a side=short notional=5000000 structure=collar"},
		"in Spanish":            {"id,Monto nocional,Posición,Estructura;a,7,Compra,-", Options{}, "id=a side=long notional=7"},
		"in letters":            {"id,C/V,Contratos;a,C,2;b,V,3", Options{}, "id=a side=long quantity=2; id=b side=short quantity=3"},
		"larga and corta":       {"id,Posición;a,L;b,C", Options{}, "id=a side=long; id=b side=short"},
		"of another meaning":    {"id,Position,Units;a,desk 4,MWh", Options{}, "id=a"},
		"a chain's quantity":    {"id,bid,ask,Quantity;a,1,2,300", Options{}, "id=a quote_bid=1 quote_ask=2"},
		"a signed position":     {"id,Posición;a,-3", Options{}, "id=a quantity=-3"},
		"unreadable":            {"id,Nocional;a,5MM", Options{}, "id=a ! doubt: \"5MM\" is not a number"},
		"with its countervalue": {"id,underlying,Nocional (MXN),Nocional USD;a,USD/MXN,90,5", Options{}, "id=a underlying=USD/MXN notional=5"},
		"in either currency": {"id,underlying,strike,Notional,Notional Ccy;a,USDMXN,18,90,MXN;b,USDMXN,18,90,USD", Options{},
			"id=a underlying=USDMXN strike=18 notional=5; id=b underlying=USDMXN strike=18 notional=90"},
		"money on a share":       {"id,underlying,Monto en MXN;a,ACME,90", Options{}, "id=a underlying=ACME ! doubt: it is in MXN"},
		"an amount":              {"id,Monto;a,7", Options{}, "id=a notional=7"},
		"a chain's amount":       {"id,Compra/Venta,bid,Monto;a,Venta,1,7", Options{}, "id=a type=put quote_bid=1"},
		"twice":                  {"id,Nocional,notional;a,1,2", Options{}, "id=a notional=2"},
		"ignored":                {"id,notional;a,2", Options{Map: []string{"notional="}}, "id=a"},
		"in format 2":            {"id,notional,structure,Lado;a,2,b,venta", Options{Format: 2}, "id=a"},
		"a plain chain's type":   {"id,Compra/Venta,strike;a,Venta,9", Options{}, "id=a type=put strike=9"},
		"beside a type":          {"id,Compra/Venta,Tipo;a,Venta,call", Options{}, "id=a type=call side=short"},
		"Tipo beside a type":     {"id,Tipo,Call/Put;a,Venta,C", Options{}, "id=a type=call side=short"},
		"beside a call currency": {"id,Compra/Venta,Divisa Call;a,Venta,USD", Options{}, "id=a side=short call_currency=USD"},
		"beside a notional":      {"id,Compra/Venta,Nocional;a,Venta,5", Options{}, "id=a side=short notional=5"},
		"holding calls and puts": {"id,Compra/Venta,Nocional;a,C,5;b,P,5", Options{}, "id=a type=call notional=5; id=b type=put notional=5"},
		"mapped to the type":     {"id,Compra/Venta,Nocional;a,Venta,5", Options{Map: []string{"type=Compra/Venta"}}, "id=a type=put notional=5"},
		"the type in format 2":   {"id,Compra/Venta,Nocional;a,Venta,5", Options{Format: 2}, "id=a type=put"},
	})
}
