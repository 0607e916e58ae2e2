package pipeline

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// runRange fails the test if any day fails.
func (d *desk) runRange(from, to models.Date) (nights []*result) {
	s := *d.settings
	s.From, s.To = from, to
	orPanic(0, RunRange(d.Context(), &s, testEnv(time.Now()), func(o *Outcome, err error) { nights = append(nights, d.read(o, err)) }))
	return nights
}

// closesAlone leaves the published spots as the only word on earlier closes.
func closesAlone(files drop) {
	remove("history")(files)
	replace("spots", `^(WALMEX,[\d.]+),[\d.]+`, "$1,")(files)
}

// The night after a correction must have the prices of a desk that never made the mistake.
func TestACorrectionReachesTheState(t *testing.T) {
	stated := ownState("false", "62", "60")
	for name, c := range map[string]struct{ wrong, right edit }{
		"a wrong close that touched": {replace("spots", `^WALMEX,[\d.]+`, "WALMEX,63.5"), stated},
		"a touch that was missed":    {stated, ownState("true", "62", "60")},
		"a wrong extreme":            {ownState("false", "62.9", "60"), stated},
		"a wrong average":            {ownState("false", "62", "60.9"), stated},
		"a day that was missed":      {nil, ownState("true", "62.5", "60")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d, faultless, near := newDesk(t), newDesk(t), replace("otc", ",70,up-out", ",63,up-out")
			for desk, edit := range map[*desk]edit{d: c.wrong, faultless: c.right} {
				desk.settings.Greeks = false
				desk.night(march(11), closesAlone, near, stated)
				if edit != nil {
					desk.night(march(12), closesAlone, near, edit)
				}
				desk.night(march(13), closesAlone, near)
			}
			published := d.read(d.run(march(13)))
			if want := faultless.read(faultless.run(march(13))); !slices.ContainsFunc([]string{"KO", "HIGH", "ASIAN"}, func(id string) bool { return published.prices[id] != want.prices[id] }) {
				t.Fatal("the mistake changes no later price")
			}
			d.night(march(12), closesAlone, near, c.right)
			next := d.night(march(17), closesAlone, near).replaysAlone()
			for id, price := range faultless.night(march(17), closesAlone, near).prices {
				next.worth(id, price)
			}
			if later := d.runRange(march(13), 0); later[0].Revision != 2 || !later[1].Repeat {
				t.Errorf("got %+v and %+v", later[0].Outcome, later[1].Outcome)
			}
		})
	}
}

func TestACorrectionReachesTheFit(t *testing.T) {
	quoted := write("mexder", "symbol,market_price\nWA 5400R,1.3\nWA 5800F,3.7\nWA 6200F,2\n")
	var states []string
	for _, mistaken := range []bool{true, false} {
		d := newDesk(t)
		d.settings.Fit, d.settings.Greeks = true, false
		if mistaken {
			d.night(march(11), quoted, times("mexder", "[RF],", 1.1))
			d.night(march(12))
		}
		if d.night(march(11), quoted); !mistaken {
			d.night(march(12))
		}
		taken := filepath.Join(d.night(march(13)).Folder, publication.EarlierDir, memory.MarketName)
		states = append(states, string(orPanic(memory.ReadMarket(taken)).Fits["WALMEX"]))
	}
	if states[0] == "" || states[0] != states[1] {
		t.Errorf("got %q", states)
	}
}

func TestACorrectionThatCannotBeFollowedIsReportedOnce(t *testing.T) {
	d := newDesk(t)
	d.night(march(9))
	between := d.night(march(10))
	d.night(march(9), replace("correlations", "0.6", "0.61"))
	orPanic(0, os.Remove(filepath.Join(between.Folder, publication.InputsDir, "otc.csv")))
	d.night(march(11)).expect("", "lost-file")
	d.night(march(12)).quiet()
}
