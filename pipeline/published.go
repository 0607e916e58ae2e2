package pipeline

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/arithmetic"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/fitted"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/pipeline/internal/tables"
)

// published is a verified folder, with its book opened under the settings of its own run.
type published struct {
	*publication.Manifest
	book   *book.Book
	ledger string
}

func openPublished(ctx context.Context, s *config.Settings, env *Env, dir string) (*published, error) {
	m, err := verifyDay(ctx, s, dir)
	if err != nil {
		return nil, err
	}
	b, err := reopenBook(ctx, s, env, dir, m)
	return &published{m, b, filepath.Join(dir, ledger.Name)}, err
}

// verifyDay checks the folder of a whole day, published or withheld.
func verifyDay(ctx context.Context, s *config.Settings, dir string) (*publication.Manifest, error) {
	if publication.IsWithheld(dir) {
		return publication.VerifyWithheld(ctx, dir)
	}
	m, err := publication.Verify(ctx, dir, s.PublicKey)
	if err != nil {
		return nil, err
	}
	return m, refuseExtract(dir, m)
}

func refuseExtract(dir string, m *publication.Manifest) error {
	if m.Extract != "" {
		return fmt.Errorf("%s is the extract %s, which has no inputs. Name the day's whole folder, such as out/20260302/r001", dir, m.Extract)
	}
	return nil
}

// reopenBook opens a folder's night without valuing it.
func reopenBook(ctx context.Context, s *config.Settings, env *Env, dir string, m *publication.Manifest) (*book.Book, error) {
	n, yesterday := loadNight(s, env, dir, m)
	n.progress = nil
	return n.open(ctx, yesterday, nil)
}

// loadNight returns the night of a published or withheld folder, and the state that it started from.
func loadNight(s *config.Settings, env *Env, dir string, m *publication.Manifest) (*night, state) {
	files, yesterday := keptInputs(dir, m)
	n := newNight(&m.Settings, files, s, env)
	n.accepted = m.Accepted
	n.log = slog.New(slog.DiscardHandler) // the folder's own run has logged the files' notes
	if keptFit := m.Released != nil && m.Released.KeptFit; keptFit || !givesSameBits(s, env, m) {
		n.pool.Fitter = publishedFits(dir)
	}
	return n, yesterday
}

// givesSameBits reports whether a folder was written by this release, on this arithmetic.
func givesSameBits(s *config.Settings, env *Env, m *publication.Manifest) bool {
	return isThisRelease(env, m) && m.Arithmetic == arithmetic.Name(s.Kernel)
}

func isThisRelease(env *Env, m *publication.Manifest) bool {
	return m.ProgramVersion == env.Version && m.FormatVersion == publication.FormatVersion
}

// publishedFits stands in for the fit where this process might make another: a later release
// may fit in a new way, and a last bit can decide whether a quote is left out.
func publishedFits(dir string) engine.Fitter {
	return tables.PublishedFits{
		Dir: filepath.Join(dir, publication.TablesDir), List: filepath.Join(dir, fitted.ListName),
		Memory: filepath.Join(dir, publication.MemoryDir, memory.MarketName),
	}
}
