package pipeline

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"
)

// chains makes the two quoted chains the night's only series, to be fitted.
func (d *desk) chains() edit {
	d.settings.Fit, d.settings.Market = true, ""
	return func(files drop) {
		clear(files)
		files["series/chains.csv"] = quotedChains(d.T, true)
	}
}

// quoted gives a series of the chains another bid and ask.
func quoted(id string, bid, ask float64) edit {
	return replace("chains", "^("+id+",.*),[^,]*,[^,]*,$", fmt.Sprintf("$1,%v,%v,", bid, ask))
}

func TestAnOverruledQuoteCallsAPersonOnlyIfItMayBeTrue(t *testing.T) {
	const put, next = "IDX-2026-09-18-85-put", "IDX-2026-09-18-90-put"
	for name, c := range map[string]struct {
		quotes              []edit
		flagged, exceptions string
	}{
		"a stale put under its payoff": {[]edit{quoted("ACME-2026-04-17-120-put", 12, 12.2)}, "", ""},
		"a stale call in the money":    {[]edit{quoted("ACME-2026-09-18-80-call", 31, 31.2)}, "", ""},
		"a lone slip":                  {[]edit{quoted(next, 9, 9.06)}, "", ""},
		"two quotes side by side":      {[]edit{quoted(put, 6, 6.06), quoted(next, 9, 9.06)}, put + "," + next, "market-quote:2"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.night(march(2), append([]edit{d.chains()}, c.quotes...)...).expect(c.flagged, c.exceptions)
		})
	}
}

func TestADoubtOnARowIsAnExceptionWhateverTheSettings(t *testing.T) {
	d := newDesk(t)
	d.settings.Controls.Off = []string{"contradiction", "market-quote"}
	d.night(march(9), replace("own", "previous_spot", "market_price")).expect("O1,O2,O3", "contradiction:3")

	d = newDesk(t)
	d.night(march(9), replace("vols", "^WALMEX.*$", "WALMEX,2026-12-18,0.9,0.27\nWALMEX,2026-12-18,1.1,0.25")).expect(onWalmex, "contradiction:4")
}

// A large dividend ends the call's life in April, whose volatility is far above September's.
func TestARaisedAmericanPriceIsExplained(t *testing.T) {
	d := newDesk(t)
	night := d.night(march(9), func(files drop) {
		clear(files)
		files["market/vols.csv"] = "underlying,expiry,strike,vol\nX,2026-04-17,,0.6\nX,2026-09-18,,0.28\n"
		files["series/x.csv"] = "id,underlying,type,style,strike,expiry,spot,rate,dividends\n" +
			"C,X,call,american,90,2026-09-18,100,0.01,2026-04-20:30\nP,X,put,american,90,2026-09-18,100,0.01,2026-04-20:30\n"
	}).quiet()
	var text bytes.Buffer
	env := testEnv(time.Now())
	env.Stdout = &text
	if err := Explain(t.Context(), nil, env, night.Folder, "C"); err != nil || !strings.Contains(text.String(), "the same option with 39 days left") {
		t.Errorf("%v:\n%s", err, &text)
	}
}
