package pipeline

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// holding is a desk that holds series, after a first sound night.
func holding(t *testing.T) *desk {
	d := newDesk(t)
	d.settings.Controls.Hold, d.settings.Controls.Off, d.settings.Greeks = true, []string{"unexplained-move"}, false
	d.night(march(9)).quiet()
	return d
}

func (d *desk) release(dir string, causes ...string) (*Outcome, error) {
	s := *d.settings
	s.Reason, s.Cause = "Confirmed", causes
	return Release(d.Context(), &s, testEnv(time.Now()), dir)
}

// holds compares held.csv with a list, and accounts for every row.
func (r *result) holds(want string) *result {
	r.Helper()
	var held []string
	for _, row := range records(filepath.Join(r.Folder, heldName)) {
		if _, published := r.prices[row["id"]]; published || row["cause"] == "" || row["message"] == "" {
			r.Errorf("%v is published, or has no cause", row)
		}
		held = append(held, row["id"])
	}
	if got := strings.Join(held, ","); got != want || r.Held != len(held) || r.Valued != len(r.prices) || r.Read != r.Valued+r.Held+r.Rejected {
		r.Errorf("%s holds %q, want %q, with %+v", r.Folder, got, want, r.Outcome)
	}
	return r.replaysAlone()
}

func TestHeldSeriesAreReleasedAndCorrectedByCause(t *testing.T) {
	d, wrongVol, wrongStrike := holding(t), replace("vols", "^AMXB(.*)0.3$", "AMXB${1}3"), replace("otc", "17.5", "15.7")
	d.scale("WALMEX", march(10), 0.6)
	first := d.night(march(10), wrongVol, wrongStrike).holds("WA 5000F,AX 1700F,AX 1700I,FX,ASIAN,KO,HIGH")
	if _, err := d.release(first.Folder, "input-move:spot:IPC"); err == nil || !strings.Contains(err.Error(), "input-move:spot:WALMEX") {
		t.Errorf("an unknown cause gives %v", err)
	}
	second := d.read(d.release(first.Folder, "input-move:spot:WALMEX")).holds("AX 1700F,AX 1700I,FX")
	if second.Revision != 2 || second.Corrections != 4 {
		t.Errorf("got %+v", second.Outcome)
	}
	if again := d.read(d.run(march(10))); !again.Repeat {
		t.Error("the same night again undoes the release")
	}
	if _, err := d.release(first.Folder); err == nil || !strings.Contains(err.Error(), "not the day's last revision") {
		t.Errorf("an earlier revision gives %v", err)
	}
	third := d.night(march(10), wrongStrike).holds("FX")
	last := d.read(d.release(third.Folder)).holds("")
	if again := d.read(d.release(third.Folder)); last.Revision != 4 || !again.Repeat {
		t.Errorf("got %+v, and then %+v", last.Outcome, again.Outcome)
	}
	d.night(march(11), wrongStrike).quiet().holds("")
}

func TestAReleaseCoversNoOtherFaultOfTheSameCause(t *testing.T) {
	d := holding(t)
	first := d.night(march(10), times("spots", "^AMXB,", 2))
	d.read(d.release(first.Folder)).holds("")
	d.night(march(10), times("spots", "^AMXB,", 20)).holds("AX 1700F,AX 1700I")
}

func TestTheNextNightDoesNotWaitForHeldSeries(t *testing.T) {
	d := holding(t)
	d.night(march(10), ownState("true", "71", "60"))
	d.night(march(11), remove("history"), times("spots", "^WALMEX,", 10)).expect("", "input-move:4").holds("WA 5000F,ASIAN,KO,HIGH")
	d.night(march(12)).holds("").worth("KO", 0)
	d.night(march(13), times("spots", "^AMXB,", 10)).holds("AX 1700F,AX 1700I")
	d.night(march(17)).quiet()
}

func TestAnExtractListsItsOwnHeldSeries(t *testing.T) {
	d := holding(t)
	orPanic(0, os.WriteFile(filepath.Join(d.dir, "valuador.yaml"), []byte("extracts: [{name: otc, include: [{file: otc.csv}]}]"), 0o666))
	d.settings.Extracts = orPanic(config.Load(filepath.Join(d.dir, "valuador.yaml"), nil)).Extracts
	dir := filepath.Join(d.night(march(10), times("spots", "^WALMEX,", 10)).replaysAlone().Folder, publication.ExtractDir("otc"))
	held, counts := string(orPanic(os.ReadFile(filepath.Join(dir, heldName)))), orPanic(publication.ReadManifest(dir)).Counts
	if !strings.Contains(held, "\nKO,") || strings.Contains(held, "WA 5000F") || counts.Held != 3 || counts.Valued != 3 || counts.Read != 6 {
		t.Errorf("got %+v and:\n%s", counts, held)
	}
}

func TestLimitsStillWithholdADayThatHoldsSeries(t *testing.T) {
	d := holding(t)
	d.settings.Controls.Limits.Doubtful = new(3)
	d.put(march(10), times("spots", "^WALMEX,", 10))
	if o, err := d.run(march(10)); err == nil || !o.Withheld {
		t.Fatalf("got %+v, %v", o, err)
	}
	first := d.read(d.release(filepath.Join(d.settings.Out, "withheld", "20260310", "w001"))).holds("WA 5000F,ASIAN,KO,HIGH")
	d.read(d.release(first.Folder)).holds("")
}

func TestASettingDemandsASecondPerson(t *testing.T) {
	d := holding(t)
	d.settings.Controls.SecondPerson, d.settings.By = true, "Ana"
	first := d.night(march(10), write("overrides", "id,price,reason,by,approved_by\nO1,5,Committee,Ana,Luis\nO2,2,Committee,Ana,ana\n")).holds("O2").worth("O1", 5)
	for _, d.settings.ApprovedBy = range []string{"", " ANA"} {
		if _, err := d.release(first.Folder); !errors.As(err, new(*config.Error)) {
			t.Errorf("approved by %q gives %v", d.settings.ApprovedBy, err)
		}
	}
	d.settings.ApprovedBy = "Luis"
	if m := orPanic(publication.ReadManifest(d.read(d.release(first.Folder)).holds("").Folder)); m.By != "Ana" || m.ApprovedBy != "Luis" {
		t.Errorf("released by %q and %q", m.By, m.ApprovedBy)
	}
}

func TestALostLedgerIsALostFile(t *testing.T) {
	d := newDesk(t)
	orPanic(0, os.Remove(filepath.Join(d.night(march(9)).Folder, ledger.Name)))
	d.night(march(10)).expect("", "lost-file")
}
