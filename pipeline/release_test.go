package pipeline

import (
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// withheldWith is the withheld fixture, sealed again with a text replaced in its inputs.
// Valuing it again then differs from its ledger, as it would under a release with another method.
func withheldWith(t *testing.T, old, with string) string {
	const fixture = "../cmd/valuador/testdata/withheld2/withheld/20260303/w001"
	m := orPanic(publication.VerifyWithheld(t.Context(), fixture))
	stage := orPanic(publication.NewStage(t.Context(), t.TempDir(), m.Date, slog.New(slog.DiscardHandler)))
	defer stage.Close()
	for _, entries := range [][]publication.Entry{m.Inputs, m.Outputs} {
		for i, entry := range entries {
			text := string(orPanic(os.ReadFile(entry.In(fixture))))
			if strings.HasPrefix(entry.Path, publication.InputsDir) {
				text = strings.Replace(text, old, with, 1)
			}
			entries[i] = orPanic(stage.Write(entry.Path, func(w io.Writer) error { _, err := io.WriteString(w, text); return err }))
		}
	}
	return orPanic(stage.Withhold(t.Context(), *m, nil))
}

func TestAReleasePublishesOnlyTheReviewedPrices(t *testing.T) {
	for name, c := range map[string]struct{ old, with, refusal string }{
		"quotes that would fit otherwise": {"AX 2300F,0.28,0.34", "AX 2300F,0.38,0.40", ""},
		"another price":                   {",25,up-out", ",26,up-out", `"UP" was withheld at 0.857462, and is now worth`},
		"a price that nobody has seen":    {",,up-out", ",26,up-out", `"BAD" had no price`},
		"a series that is lost":           {"UP,barrier,AMXB,call,20,2026-06-19,2026-03-03,25,up-out\n", "", `"UP" was withheld at 0.857462, and is not read now`},
	} {
		t.Run(name, func(t *testing.T) {
			s := &config.Settings{Operation: config.Operation{Reason: "Checked"}}
			o, err := Release(t.Context(), s, testEnv(time.Now()), withheldWith(t, c.old, c.with))
			if c.refusal == "" {
				(&desk{T: t}).read(o, err).worth("AX 2300F", 0.313936).replaysAlone()
			} else if err == nil || !strings.Contains(err.Error(), c.refusal) || o.Folder != "" {
				t.Errorf("published %q, with %v", filepath.Base(o.Folder), err)
			}
		})
	}
}
