package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A line of a test's book is its cells as column=value, with commas between. These are the cells that it may leave out.
const usualCells = "underlying=ACME,type=call,strike=100,days=73,spot=100,rate=0.05"

// priceLines prices a book, and returns each series' line of output as a table of its own.
func priceLines(t *testing.T, lines []string, flags ...string) map[string]csvTable {
	t.Helper()
	var columns []string
	rows := make([]map[string]string, len(lines))
	for i, line := range lines {
		rows[i] = map[string]string{}
		for cell := range strings.SplitSeq(usualCells+","+line, ",") {
			column, value, _ := strings.Cut(cell, "=")
			if rows[i][column] = value; !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	text := strings.Join(columns, ",")
	for _, row := range rows {
		separator := "\n"
		for _, column := range columns {
			text, separator = text+separator+row[column], ","
		}
	}
	path := filepath.Join(t.TempDir(), "book.csv")
	if err := os.WriteFile(path, []byte(text+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	var stdout, stderr bytes.Buffer
	execute(t.Context(), append([]string{"price", path, "--date", "2026-03-02"}, flags...), nil, &stdout, &stderr)
	table, byID := parseTable(t, stdout.Bytes()), map[string]csvTable{}
	if len(table) != len(lines)+1 {
		t.Fatalf("%d lines for %d series: %s", len(table), len(lines), &stderr)
	}
	for i := 1; i < len(table); i++ {
		byID[table.cell(i, "id")] = csvTable{table[0], table[i]}
	}
	return byID
}

// blackScholes is at the usual rate, and the test's own.
func blackScholes(kind string, spot, strike, days, vol float64) float64 {
	sign := map[string]float64{"call": 1, "put": -1}[kind]
	cash, stdDev := strike*math.Exp(-0.05*days/365), vol*math.Sqrt(days/365)
	d := math.Log(spot/cash)/stdDev + stdDev/2
	return sign * (spot*math.Erfc(-sign*d/math.Sqrt2) - cash*math.Erfc(-sign*(d-stdDev)/math.Sqrt2)) / 2
}

// quotedChain is quoted 4 cents wide at a volatility of 30% and the given spot, whatever its cells say the spot is.
func quotedChain(spot float64, allDays ...float64) (lines []string) {
	for _, days := range allDays {
		for strike := 94.0; strike <= 106; strike += 2 {
			for _, kind := range []string{"call", "put"} {
				if price := blackScholes(kind, spot, strike, days, 0.3); price > 0.05 {
					lines = append(lines, fmt.Sprintf("id=%s%g-%g,type=%[1]s,strike=%[2]g,days=%[3]g,bid=%.2f,ask=%.2f", kind, strike, days, price-0.02, price+0.02))
				}
			}
		}
	}
	return lines
}

func wantPriced(t *testing.T, row csvTable, code string, price, tolerance float64) {
	t.Helper()
	if row.cell(1, "code") != code || !(math.Abs(row.number(1, "price")-price) <= tolerance) {
		t.Errorf("want %g with code %q, got %v", price, code, row[1])
	}
}

func TestOnlyEvidenceMovesOtherPrices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	book := append(quotedChain(100, 30, 182), "id=between,strike=97", "id=long,days=900", "id=twin,days=30,strike=95,type=put",
		"id=barrier,product=barrier,barrier=130,barrier_type=up-out", "id=mine,client=A,strike=103",
		"id=pesos,underlying=TIE,vol=0.2", "id=dollars,underlying=TIE,currency=USD,vol=0.4", "id=tied,underlying=TIE,strike=101,vol=0.3")
	for _, flags := range [][]string{nil, {"--fit"}} {
		alone := priceLines(t, book, flags...)
		for range 8 {
			others := slices.Clone(book)
			for i := range 40 {
				line := fmt.Sprintf("id=other%d,underlying=%s,type=%s,strike=%s,days=%s,spot=%s,rate=%.3f,currency=%s,dividends=%s,%s", i,
					pick("ACME", "TIE"), pick("call", "put"), pick("95", "97", "101"), pick("5", "30", "73", "182", "2000"), pick("100", "100.5", "120"),
					random.Float64()/5, pick("", "USD"), pick("", "2026-03-10:1|2026-05-04:2"),
					pick("client=", "client=B", "client=B,vol=0.9", "client=B,bid=9,ask=9.02", "client=B,trade_price=12,volume=900"))
				others = slices.Insert(others, random.IntN(len(others))*(i%2), line)
			}
			beside := priceLines(t, others, flags...)
			for id, row := range alone {
				if !slices.Equal(row[1], beside[id][1]) {
					t.Fatalf("%v: alone\n%v\nbeside others\n%v", flags, row[1], beside[id][1])
				}
			}
		}
	}
}

func TestAClientsRowKeepsItsVolatility(t *testing.T) {
	rows := priceLines(t, append(quotedChain(100, 73), "id=vol,client=A,vol=0.45", "id=quote,client=A,market_price=6.5", "id=alone,client=A,underlying=THIN,market_price=6.5"), "--fit")
	wantPriced(t, rows["vol"], "", blackScholes("call", 100, 100, 73, 0.45), 0.01)
	wantPriced(t, rows["quote"], "", blackScholes("call", 100, 100, 73, 0.3), 0.02)
	wantPriced(t, rows["alone"], "", 6.5, 1e-6)
}

func TestATradeAloneGivesAPrice(t *testing.T) {
	rows := priceLines(t, []string{"id=today,trade_price=5.8", "id=old,strike=101,trade_price=5.8,volume=0", "id=early,strike=80,trade_price=19", "id=capped,strike=102,trade_price=5.8,ask=5.5"})
	wantPriced(t, rows["today"], "", 5.8, 1e-6)
	wantPriced(t, rows["capped"], "", 5.5, 1e-6)
	wantPriced(t, rows["early"], "no-solution", 100-80*math.Exp(-0.01), 1e-6)
	if rows["old"].cell(1, "code") != "missing" {
		t.Errorf("an earlier day's trade gave %v", rows["old"][1])
	}
}

func TestPublishQuote(t *testing.T) {
	for _, flags := range [][]string{nil, {"--fit"}} {
		rows := priceLines(t, append(quotedChain(100, 73), "id=settled,strike=101,market_price=5.4,volume=3,publish_quote=true",
			"id=rounded,strike=50,market_price=50.49,publish_quote=true", "id=impossible,strike=70,market_price=28,publish_quote=true", "id=none,publish_quote=true", "id=unclear,publish_quote=maybe"), flags...)
		wantPriced(t, rows["settled"], "", 5.4, 0)
		wantPriced(t, rows["rounded"], "", 50.49, 0)
		wantPriced(t, rows["impossible"], "arbitrage", 28, 0)
		wantPriced(t, rows["unclear"], "doubtful", blackScholes("call", 100, 100, 73, 0.3), 0.02)
		wantPriced(t, rows["none"], "", blackScholes("call", 100, 100, 73, 0.3), 0.02)
		if row := rows["settled"]; row.cell(1, "level") != "1" || math.Abs(row.number(1, "delta")-0.527) > 0.005 || row.number(1, "price_high") < 5.4 {
			t.Errorf("%v: got %v", flags, row[1])
		}
	}
}

func TestLooseQuotesGiveNoVolatility(t *testing.T) {
	for _, flags := range [][]string{nil, {"--fit"}} {
		rows := priceLines(t, []string{"id=wide,bid=0,ask=7.4", "id=far,strike=150,bid=0,ask=0.05"}, flags...)
		wantPriced(t, rows["wide"], "no-solution", 3.7, 1e-6)
		wantPriced(t, rows["far"], "", 0.025, 1e-6)
		rows = priceLines(t, append(quotedChain(100, 73), "id=wide,strike=101,bid=0,ask=7.4", "id=deep,type=put,strike=140,bid=38.4,ask=42", "id=twin,strike=140"), flags...)
		wantPriced(t, rows["wide"], "", blackScholes("call", 100, 101, 73, 0.3), 0.02)
		wantPriced(t, rows["twin"], "", blackScholes("call", 100, 140, 73, 0.3), 0.02)
	}
}

func TestAnAdjustedRootIsAnotherUnderlying(t *testing.T) {
	const adjusted = "id=ACME1260514C00100000,style=european,days=,expiry=2026-05-14,market_price=1.8,"
	for cells, code := range map[string]string{"underlying=ACME": "doubtful", "underlying=": "doubtful", "underlying=ACME1": "doubtful", "underlying=ACME1,spot=90": ""} {
		for _, flags := range [][]string{nil, {"--fit"}} {
			rows := priceLines(t, []string{adjusted + cells, "id=put,type=put,strike=90,market_price=1.34", "id=twin,type=put"}, flags...)
			wantPriced(t, rows["twin"], "", blackScholes("put", 100, 100, 73, 0.3), 0.3)
			if row := rows["ACME1260514C00100000"]; row.cell(1, "code") != code {
				t.Errorf("%s %v: got %v", cells, flags, row[1])
			}
		}
	}
}

func TestBarriersSeeTheGivenClose(t *testing.T) {
	const barrier = "type=put,days=30,product=barrier,barrier=100.5,barrier_type="
	rows := priceLines(t, append(quotedChain(100.8, 3, 30), "id=plain,type=put,days=30", "id=out,"+barrier+"up-out", "id=in,"+barrier+"up-in",
		"id=hit,days=30,product=touch,type=,strike=,cash=1,barrier=100.2,barrier_type=down-out",
		"id=fixed,days=30,strike=90,product=asian,fixings=2026-03-02"), "--fit")
	if spot := rows["plain"].number(1, "spot"); math.Abs(spot-100.8) > 0.05 {
		t.Fatalf("the quotes imply a spot of %g", spot)
	}
	if price := rows["out"].number(1, "price"); !(price > 0.01) {
		t.Errorf("a barrier that is alive at the close is worth %g", price)
	}
	wantPriced(t, rows["in"], "", blackScholes("put", 100.8, 100, 30, 0.3)-rows["out"].number(1, "price"), 0.02)
	wantPriced(t, rows["hit"], "", 0, 0)
	wantPriced(t, rows["fixed"], "", 10*math.Exp(-0.05*30/365), 0.005)
}
