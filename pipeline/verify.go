package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/arithmetic"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// Verify checks a published folder against its manifest and signature and, with
// replay, values it again from its own inputs and settings. It returns what it confirmed.
func Verify(ctx context.Context, s *config.Settings, env *Env, dir string, replay bool) (confirmed []string, err error) {
	s, env = withDefaults(s, env)
	m, err := publication.Verify(ctx, dir, s.PublicKey)
	if err != nil {
		return nil, err
	}
	confirmed = []string{fmt.Sprintf("ok: %d files match the manifest of %s, revision %d", len(m.Inputs)+len(m.Outputs), m.Date, m.Revision)}
	switch {
	case s.PublicKey != "":
		confirmed = append(confirmed, "ok: the manifest is signed by the key in "+s.PublicKey)
	case m.SignedBy != "":
		confirmed = append(confirmed, "ok: the signature fits the manifest's own key, "+m.SignedBy+"; pass --public-key to check whose it is")
	}
	if !replay {
		return confirmed, nil
	}
	if err := refuseExtract(dir, m); err != nil {
		return confirmed, err
	}
	found, err := replayFolder(ctx, s, env, dir, m)
	return append(confirmed, found...), err
}

// replayFolder values a folder again. Only the same release on the same arithmetic must give
// the same bytes. Otherwise each published price need only be met within its model's error.
func replayFolder(ctx context.Context, s *config.Settings, env *Env, dir string, m *publication.Manifest) (confirmed []string, err error) {
	n, yesterday := loadNight(s, env, dir, m)
	demandBytes := givesSameBits(s, env, m)
	tryBytes := demandBytes || isThisRelease(env, m) && m.Arithmetic == ""
	if !tryBytes { // spare the Greeks and the vectors
		pricesOnly := *n.method
		pricesOnly.Format, pricesOnly.Extracts = nil, nil
		n.method, n.engine = &pricesOnly, engine.Local{}
	}
	prices, err := n.compareWith(dir, "published")
	if err != nil {
		return nil, err
	}
	defer prices.close()
	today, _, err := n.value(ctx, yesterday, publication.Hashes(dir))
	if err != nil {
		return nil, err
	}
	today.book.Close()
	var names []string
	var otherBytes error
	for _, entry := range today.priced {
		if names = append(names, entry.Path); !slices.Contains(m.Outputs, entry) {
			otherBytes = errors.Join(otherBytes, fmt.Errorf("valuing it again gives another %s", entry.Path))
		}
	}
	if tryBytes && otherBytes == nil {
		return []string{"ok: valuing it again gives the same bytes in " + strings.Join(names, ", ")}, nil
	} else if demandBytes {
		return nil, otherBytes
	}
	if err := prices.finish(); err != nil {
		return nil, err
	}
	confirmed = append([]string{"note: prices are compared, and not bytes: " + describeDifference(s, env, m)}, prices.added.lines()...)
	if prices.missed.count > 0 {
		return confirmed, fmt.Errorf("valuing it again misses %d of the prices that valuador %s published (this is %s):\n%s",
			prices.missed.count, m.ProgramVersion, env.Version, strings.Join(prices.missed.lines(), "\n"))
	}
	return append(confirmed, fmt.Sprintf("ok: valuing it again meets all %d prices of valuador %s within their models' errors", prices.met, m.ProgramVersion)), nil
}

// describeDifference says why this process need not give a folder's bytes.
func describeDifference(s *config.Settings, env *Env, m *publication.Manifest) (text string) {
	switch {
	case !isThisRelease(env, m):
		text = fmt.Sprintf("the folder is of valuador %s in format %d, and this is %s", m.ProgramVersion, m.FormatVersion, env.Version)
	case m.Arithmetic == "":
		text = "the bytes differ, and the folder does not record its arithmetic"
	default:
		text = fmt.Sprintf("the folder's arithmetic is %s, and this machine's is %s", m.Arithmetic, arithmetic.Name(s.Kernel))
	}
	if m.Settings.Fit {
		text += ". The fit is taken from its " + publication.TablesDir
	}
	return text
}
