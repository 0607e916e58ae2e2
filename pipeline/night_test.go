package pipeline

import (
	"math"
	"os"
	"testing"
	"time"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// unpublished values the files that have been put for a day, with no output folder.
func (d *desk) unpublished(day models.Date, yesterday state) (valued map[string]models.Valuation, tomorrow state) {
	given := *d.settings
	given.Date, given.Format = day, nil
	s, env, err := prepare(&given, testEnv(time.Now()))
	folder := orPanic(publication.Temporary())
	d.Cleanup(folder.Close)
	valued = map[string]models.Valuation{}
	orPanic(0, err)
	orPanic(0, withFiles(d.Context(), s, env, func(files book.Files) error {
		n := newNight(&s.Method, files, s, env)
		n.observers = append(n.observers, func(rows []models.Row) (func() error, error) {
			return func() error {
				for i := range rows {
					valued[rows[i].Series.Clone().ID] = rows[i].Valuation
				}
				return nil
			}, nil
		})
		today, next, err := n.value(d.Context(), yesterday, folder)
		if tomorrow = next; err == nil {
			today.book.Close()
		}
		return err
	}))
	return valued, tomorrow
}

// Only the first night has a history, so the third knows of the touch and the fixing from its state alone.
func TestNightsLoopWithoutPublishedFolders(t *testing.T) {
	d := newDesk(t)
	d.closes["WALMEX"][march(12)] = 71 // above the barrier of KO, on a fixing of ASIAN
	d.put(march(11))
	d.put(march(12), remove("history"))
	d.put(march(13), remove("history"), replace("own", "^(O1,OWN,call),100", "$1,101"))
	var looped []map[string]models.Valuation
	states := []state{{}}
	for i := range 3 {
		valued, tomorrow := d.unpublished(march(11+i), states[i])
		looped, states = append(looped, valued), append(states, tomorrow)
	}
	if _, err := os.Stat(d.settings.Out); err == nil {
		t.Error("the loop has made an output folder")
	}
	if first, third := looped[0]["KO"], looped[2]["KO"]; first.Price < 0.1 || third.Rejected() || third.Price != 0 {
		t.Errorf("KO is worth %v before its touch, and %+v after", first.Price, third)
	}
	if changed := looped[2]["O1"]; changed.Code() != models.Doubtful {
		t.Errorf("a strike that differs from yesterday's ledger gives %+v", changed)
	}
	if again, _ := d.unpublished(march(13), states[2]); again["ASIAN"].Price != looped[2]["ASIAN"].Price {
		t.Error("a night has changed the state that it started from")
	}
	for i, valued := range looped {
		published, flagged := d.read(d.run(march(11+i))), 0
		for id, v := range valued {
			if price, found := published.prices[id]; !found || math.Abs(v.Price-price) > 5.1e-7 {
				t.Errorf("%s: %s is worth %v, and was published at %v", published.Date, id, v.Price, price)
			}
			if v.Status != models.OK {
				flagged++
			}
		}
		if len(valued) != len(published.prices) || flagged != len(published.flagged) {
			t.Errorf("%s: %d prices with %d flagged, and %d were published with %q", published.Date, len(valued), flagged, len(published.prices), published.flagged)
		}
	}
}
