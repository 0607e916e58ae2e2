package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// touches are a one-touch and two double barriers on WALMEX, of which one share has become ratio.
func touches(ratio float64) edit {
	return func(files drop) {
		files["series/touches.csv"] = fmt.Sprintf(`id,product,underlying,type,strike,expiry,start_date,barrier,barrier2,barrier_type,cash
ONE,touch,WALMEX,,,2026-06-19,2026-02-23,%[2]v,,up-in,10
NONE,touch,WALMEX,,,2026-06-19,2026-02-23,%[1]v,%[2]v,double-out,10
WIDE,barrier,WALMEX,call,%[1]v,2026-06-19,2026-02-23,%[1]v,%[3]v,double-out,
`, 50/ratio, 61.5/ratio, 75/ratio)
	}
}

// The history comes once, and the actions table on its day alone. Each night's prices are those that whole tables would give.
// Two clients share an id, one day is filled in late, and one has held series and is corrected after the next.
func TestAMonthOfNights(t *testing.T) {
	d, split := newDesk(t), market.Split{ExDate: march(24), Ratio: 2}
	d.scale("AMXB", march(12), 1-0.3/17)
	d.closes["WALMEX"][march(10)] = 62 // which touches
	d.scale("WALMEX", split.ExDate, 1/split.Ratio)
	d.settings.Controls.Hold = true
	d.settings.Clients = []config.Client{{Name: "azul", Files: []string{"azul.csv"}}, {Name: "roja", Files: []string{"roja.csv"}}}
	clients := func(files drop) {
		files["series/azul.csv"] = "id,underlying,type,strike,expiry\n1001,USD,call,17,2026-09-18\n"
		files["series/roja.csv"] = files["series/azul.csv"]
	}
	const missed, holiday, mistaken, expiry = 5, 16, 18, 20
	late := map[int][]edit{}
	for day := 2; day <= 31; day++ {
		if !mexico.IsBusinessDay(march(day)) && day != holiday {
			continue
		}
		if day == holiday {
			s := *d.settings
			if o, err := Run(t.Context(), &s, testEnv(time.Date(2026, 3, day, 23, 0, 0, 0, time.UTC))); err != nil || o.Holiday == "" {
				t.Fatalf("got %+v, %v", o, err)
			}
			continue
		}
		terms := []edit{touches(1), clients}
		if day <= expiry {
			terms = append(terms, replace("mexder", `\z`, "WA 5800C\n"), replace("otc", `\z`, "MARCH,,USD,put,17.5,2026-03-20,,,,,,,,\n"))
		}
		if march(day) >= split.ExDate {
			terms = append(terms, restated(split.Ratio), touches(split.Ratio))
		}
		dropped := slices.Clone(terms)
		if day > 2 {
			dropped = append(dropped, remove("history"))
		}
		if march(day) == split.ExDate {
			dropped = append(dropped, actions(split))
		}
		if day == missed || day == mistaken {
			late[day] = dropped
			if day == mistaken {
				if night := d.night(march(day), append(dropped, times("spots", "^AMXB,", 10))...); night.Held != 2 || night.prices["AX 1700F"] != 0 {
					t.Errorf("got %+v", night.Outcome)
				}
			}
			continue
		}
		night := d.night(march(day), dropped...)
		if edits := late[day-1]; edits != nil {
			d.put(march(day-1), edits...)
			orPanic(0, os.RemoveAll(filepath.Join(d.dir, march(day).Compact())))
			both := d.runRange(march(day-1), march(day))
			if night = both[1]; both[0].quiet().Held != 0 || both[0].Repeat || !night.Repeat {
				t.Errorf("got %+v and %+v", both[0].Outcome, night.Outcome)
			}
		}
		if night.Valued != len(night.prices)+1 {
			t.Errorf("%s has %d prices under %d ids, and both clients should have one for 1001", night.Date, night.Valued, len(night.prices))
		}
		if day != 10 && day != 11 { // the Greeks do not explain a touch
			night.quiet()
		} else if night.flagged != nil {
			t.Errorf("%s flags %q", night.Date, night.flagged)
		}
		want := d.unaided(march(day), "", append(terms, actions(split))...)
		if len(want) != len(night.prices) {
			t.Errorf("%s has %d prices, want %d", night.Date, len(night.prices), len(want))
		}
		for _, prices := range []map[string]float64{want, d.unaided(march(day), filepath.Join(night.Folder, publication.TablesDir), terms...)} {
			for id, price := range prices {
				night.worth(id, price)
			}
		}
	}
	folders := orPanic(filepath.Glob(filepath.Join(d.settings.Out, "2026*", "r*")))
	if len(folders) != 22 { // the business days, and the correction
		t.Errorf("got %q", folders)
	}
	for _, folder := range folders {
		(&result{T: t, Outcome: &Outcome{Folder: folder}}).replaysAlone()
	}
}

func TestPublishedSpotsGiveTheHistoricalVolatility(t *testing.T) {
	d, noSurface := newDesk(t), replace("vols", "^WALMEX.*\n", "")
	d.night(march(9), noSurface).quiet()
	d.night(march(10), noSurface, remove("history")).quiet()
	want := d.unaided(march(11), "", noSurface, d.asOf(march(10), "history"))
	d.night(march(11), noSurface, d.asOf(march(9), "history")).quiet().worth("WA 5000F", want["WA 5000F"])
}

// ownState gives WALMEX's contracts a past in their own cells.
func ownState(hit, high, average string) edit {
	return func(files drop) {
		replace("otc", "up-out,", "up-out,"+hit)(files)
		replace("otc", "^(HIGH.*),,$", "${1}"+high+",,")(files)
		replace("otc", "^(ASIAN.*),$", "${1}"+average+",")(files)
	}
}

func TestAStateCarriesOver(t *testing.T) {
	for name, later := range map[string]edit{"into empty cells": ownState("", "", ""), "past cells that stand still": ownState("false", "62", "60")} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d, bare := newDesk(t), remove("history")
			d.settings.Controls.Off = []string{"unexplained-move"}
			d.closes["WALMEX"][march(12)] = 71 // a Thursday, and so the third fixing
			d.night(march(11), bare, ownState("false", "62", "60")).quiet()
			d.night(march(12), bare, later).quiet()
			d.night(march(13), bare, remove("otc")).expect("", "vanished,vanished,vanished,vanished,vanished,vanished,lost-file:6")
			night := d.night(march(17), bare, later).quiet().replaysAlone().worth("KO", 0)
			want := d.unaided(march(17), "", ownState("true", "71", fmt.Sprint((2*60+71.0)/3)))
			night.worth("HIGH", want["HIGH"]).worth("ASIAN", want["ASIAN"])

			var text bytes.Buffer
			env := testEnv(time.Now())
			env.Stdout = &text
			if err := Explain(t.Context(), nil, env, night.Folder, "HIGH"); err != nil || !strings.Contains(text.String(), "carried over") {
				t.Errorf("%v:\n%s", err, &text)
			}

			split := market.Split{ExDate: march(18), Ratio: 4}
			d.scale("WALMEX", split.ExDate, 0.25)
			want = d.unaided(march(18), "", restated(4), ownState("true", "17.75", fmt.Sprint((2*60+71.0)/12)))
			d.night(march(18), bare, later, restated(4), actions(split)).quiet().worth("HIGH", want["HIGH"]).worth("ASIAN", want["ASIAN"]).worth("KO", 0)
		})
	}
}

func TestATouchOnASmileCarriesOver(t *testing.T) {
	d, bare := newDesk(t), remove("history")
	d.settings.Greeks, d.closes["IPC"][march(10)] = false, 72500
	book := func(hit string) edit {
		return func(files drop) {
			files["series/otc.csv"] = "id,product,underlying,expiry,start_date,barrier,barrier2,barrier_type,cash,paid,barrier_hit\n" +
				"ONE,touch,IPC,2026-06-19,2026-02-23,72000,,up-in,10,touch," + hit + "\nWIDE,touch,IPC,2026-06-19,2026-02-23,60000,78000,double-out,10,,false\n"
		}
	}
	d.night(march(9), bare, book("false")).quiet()
	d.night(march(10), bare, book("false")).quiet().worth("ONE", 10)
	d.night(march(11), bare, book("false")).quiet().worth("ONE", 0).worth("WIDE", d.unaided(march(11), "", book("true"))["WIDE"]).replaysAlone()
}

func TestASplitRestatesBothBarriers(t *testing.T) {
	d, split := newDesk(t), market.Split{ExDate: march(10), Ratio: 2}
	d.night(march(9), touches(1)).quiet()
	d.scale("WALMEX", split.ExDate, 0.5)
	d.night(march(10), restated(2), actions(split), touches(2), replace("touches", "37.5", "75")).expect("WIDE", "changed-terms:1")
}

func TestAStateThatGoesBackIsDoubted(t *testing.T) {
	d := newDesk(t)
	d.night(march(9), ownState("true", "66", "60")).quiet()
	want := d.unaided(march(10), "", ownState("true", "66", "60"))
	for day := 10; day <= 11; day++ {
		night := d.night(march(day), ownState("false", "62", "6")).expect("ASIAN,KO,HIGH", "contradiction:1,contradiction:1,contradiction:1").worth("KO", 0)
		if day == 10 {
			night.worth("HIGH", want["HIGH"])
		}
	}
	d.night(march(12), ownState("true", "66.5", "60")).quiet()
}

func TestAMissedCloseIsDoubted(t *testing.T) {
	d, bare := newDesk(t), remove("history")
	d.night(march(10)).quiet()
	d.night(march(17), bare).expect("ASIAN,KO,HIGH", "input-source:3")
	d.night(march(18)).quiet()
}

func TestAnExpiredSymbolStaysExpired(t *testing.T) {
	d, listed := newDesk(t), replace("mexder", `\z`, "WA 5800C\n")
	d.night(march(20), listed).quiet()
	d.night(march(23)).quiet()
	d.night(march(24), listed).expect("WA 5800C:expired", "").replaysAlone()
	d.night(march(25), listed).expect("WA 5800C:expired", "")
	d.night(march(26), replace("mexder", `(\w)$`, "$1,"), replace("mexder", "symbol,", "symbol,expiry"), replace("mexder", `\z`, "WA 5800C,2027-03-19\n")).quiet()
	d.night(march(27), listed).quiet()

	afterAGap := newDesk(t)
	afterAGap.night(march(3), listed).quiet()
	afterAGap.night(march(23), listed).expect("WA 5800C:expired", "").replaysAlone()
	afterAGap.night(march(24), listed).expect("WA 5800C:expired", "")
}

func TestACorrectionReachesTheLaterDays(t *testing.T) {
	d, bare := newDesk(t), remove("history")
	d.settings.Controls.Off = []string{"unexplained-move"}
	d.night(march(11)).quiet()
	d.night(march(12), bare, times("spots", "^WALMEX,", 1.01)).quiet() // a fixing, and too near the truth to be doubted
	stale := d.night(march(13), bare).quiet()
	d.night(march(17), bare).quiet()

	corrected := d.night(march(12), bare).quiet()
	if m := orPanic(publication.ReadManifest(corrected.Folder)); !slices.Equal(m.UsedBy, []string{"20260313/r001", "20260317/r001"}) {
		t.Errorf("used by %q", m.UsedBy)
	}
	stale.replaysAlone()
	d.night(march(18), bare).quiet().worth("ASIAN", d.unaided(march(18), "")["ASIAN"])
	if again := d.read(d.run(march(13))).quiet().worth("ASIAN", d.unaided(march(13), "")["ASIAN"]); again.Revision != 2 {
		t.Errorf("got %+v", again.Outcome)
	}
	// Neither a second run, nor one after a correction that changes none of its prices, has anything new.
	d.night(march(12), bare, replace("own", `\z`, "L2,,call,40,2026-03-12,40,,0.3,0.07,,\n"))
	for range 2 {
		if again := d.read(d.run(march(13))); !again.Repeat || again.Revision != 2 {
			t.Errorf("got %+v", again.Outcome)
		}
	}
}

func TestAPastThatIsGoneOrDamaged(t *testing.T) {
	d, bare := newDesk(t), remove("history")
	d.night(march(9), ownState("true", "", ""))
	damaged := d.night(march(10), bare).quiet()
	orPanic(0, os.WriteFile(filepath.Join(damaged.Folder, publication.MemoryDir, "contracts.bin"), nil, 0o666))
	d.night(march(11), bare).expect("", "lost-file").worth("KO", 0)

	// A correction keeps what its day took, when the earlier folders have been archived.
	orPanic(0, errors.Join(os.RemoveAll(filepath.Join(d.settings.Out, "20260309")), os.RemoveAll(filepath.Join(d.settings.Out, "20260310"))))
	d.night(march(11), bare, replace("correlations", "0.6", "0.61")).quiet().worth("KO", 0).replaysAlone()
}

func TestTheSameNightsGiveTheSameBytes(t *testing.T) {
	var sums []string
	for _, workers := range []int{1, 5} {
		d := newDesk(t)
		d.settings.Workers, d.settings.Format = workers, []string{"csv", "html"}
		d.night(march(9))
		night := d.night(march(10), times("spots", "^(IPC|USD),", 10), replace("own", "yield", "xyz"), remove("dividends"), override("X,1"))
		sums = append(sums, orPanic(publication.ReadManifest(night.Folder)).Checksum)
	}
	if sums[0] != sums[1] {
		t.Errorf("got %q", sums)
	}
}
