package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/diff"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/inbox"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// History prints one series' prices and inputs over the days that are published in the settings' out, with a further
// line for each correction. from and to may be zero. A damaged folder is an error, after the rest has been printed.
func History(ctx context.Context, s *config.Settings, env *Env, id string, from, to models.Date) error {
	s, env = withDefaults(s, env)
	s.From, s.To = from, to
	return Histories(ctx, s, env, &HistoryRequest{Series: id})
}

// HistoryRequest says which series to follow, and how.
type HistoryRequest struct {
	// Series is an id. If no series has it, it is an underlying or a pattern of either, in which * is any text and ? any character.
	Series string
	// Last gives only each day's last revision.
	Last bool
	// Parquet, if set, is a file to write instead of printing. It has only the last revisions.
	Parquet string
}

// Histories is [History] for any number of series, over the settings' range of days.
func Histories(ctx context.Context, s *config.Settings, env *Env, r *HistoryRequest) error {
	s, env = withDefaults(s, env)
	days, err := publishedDays(s.Out, s.From, s.To)
	if err != nil {
		return err
	}
	h := &history{Printer: env.printer(), out: s.Out, days: days, onlyLast: r.Last, known: map[string]*followed{}}
	var file *os.File
	if r.Parquet != "" {
		// It is renamed into place, so that a query never finds half of it.
		if file, err = os.Create(fmt.Sprintf("%s.%d.tmp", r.Parquet, os.Getpid())); err != nil {
			return fmt.Errorf("--parquet: %w", err)
		}
		defer func() { _, _ = file.Close(), os.Remove(file.Name()) }()
		h.Printer, h.onlyLast, h.named = &tabulate.Printer{To: file, Parquet: true}, true, true
	}
	var problems error
	if r.Series != "*" {
		problems = h.search(ctx, func(one series) bool { return one.fullID() == ids.Join(s.Client, r.Series) })
	}
	if len(h.known) == 0 {
		h.named = true
		problems = h.search(ctx, matching(r.Series, s.Client))
	}
	if len(h.known) == 0 || ctx.Err() != nil {
		return cmp.Or(problems, fmt.Errorf("none of the %d days published in %s has the id %q: give an INSTRUMENTO of the vector, an underlying, or a pattern such as 'WA *'", len(days), s.Out, r.Series))
	}
	if err = cmp.Or(h.failedWrite, h.Flush()); err == nil && file != nil {
		if err = file.Close(); err == nil {
			err = os.Rename(file.Name(), r.Parquet)
		}
	}
	return errors.Join(err, problems)
}

type history struct {
	*tabulate.Printer
	out  string
	days []models.Date
	// named adds the columns that tell one series from another.
	onlyLast, named bool
	// known has the series that have been printed, by full id.
	known       map[string]*followed
	failedWrite error
}

type followed struct {
	underlying string
	// last is its latest price that has been printed, or nil.
	last *diff.Price
}

// matching chooses series by a pattern. A rejected row names no underlying, so it counts if its series was chosen before.
func matching(pattern, client string) func(series) bool {
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	fits := regexp.MustCompile("(?is)^" + wildcards.Replace(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?"))) + "$").MatchString
	chosen := map[string]bool{}
	return func(s series) bool {
		ofOtherClient := client != "" && s.owner != "" && s.owner != client
		if id := s.fullID(); !ofOtherClient && !chosen[id] && (fits(s.id) || fits(id) || s.underlying != "" && fits(s.underlying)) {
			chosen[id] = true
		}
		return chosen[s.fullID()]
	}
}

func (h *history) search(ctx context.Context, wanted func(series) bool) error {
	return eachDay(ctx, h.days, func(day models.Date) error {
		out, first := inbox.Expand(h.out, day), 1
		if h.onlyLast {
			first, _ = publication.Latest(out, day) // followDay meets the same error
		}
		events, err := followDay(publication.DayDir(out, day), first, func(dir string, m *publication.Manifest) ([]event, error) { return findEvents(dir, m, wanted) })
		for i := range events {
			h.print(&events[i])
			h.failedWrite = cmp.Or(h.failedWrite, h.Spill())
		}
		return err
	})
}

func (h *history) printHeader() {
	if h.Line("date"); h.named {
		h.Text("id", "underlying", "client")
	}
	h.Text("revision", "event", "price", "change", "input", "spot", "vol", "rate", "yield", "days", "reason")
}

func (h *history) print(e *event) {
	if len(h.known) == 0 {
		h.printHeader()
	}
	f, none := cmp.Or(h.known[e.fullID()], new(followed)), math.NaN()
	h.known[e.fullID()], f.underlying = f, cmp.Or(e.underlying, f.underlying)
	if h.Line().Date(e.date); h.named {
		h.Text(e.id, f.underlying, e.owner)
	}
	h.Number(0, float64(e.revision)).Text(string(e.kind))
	if e.facts == nil {
		h.Number(6, none, none).Text("").Number(6, none, none, none, none, none).Text(e.reason)
		return
	}
	now, change, input := diff.Price{Facts: *e.facts, Date: e.date}, none, ""
	if now.Price = ledger.Shown(now.Price); f.last != nil {
		if change = now.Price - f.last.Price; change != 0 {
			input = diff.Explain(*f.last, now).Input
		}
	}
	f.last = &now
	known := func(flags ledger.Flags, x float64) float64 {
		if now.Flags.Has(flags) {
			return x
		}
		return none
	}
	reason := e.reason
	if now.Flags.Has(ledger.Doubtful) {
		reason = strings.TrimSuffix("an input was doubtful; "+reason, "; ")
	}
	const inputs = ledger.HasInputs
	h.Number(6, now.Price, change).Text(input)
	h.Number(6, known(inputs, now.Spot), known(inputs|ledger.HasVol, now.Vol), known(inputs, now.Rate), known(inputs, now.Yield))
	h.Number(-1, math.Round(now.Days*1e6)/1e6).Text(reason)
}
