// Package prices checks a day's prices and writes exceptions.csv.
//
// While rows stream by, a Checker keeps only a hash and a ledger offset for each. What
// spans rows or days is checked at the end, from the ledger. Everything that grows
// with the book goes through a [extsort.Sorter], which bounds memory and fixes the order.
package prices

import (
	"context"
	"fmt"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/writers"
)

// control is an index into [config.ControlNames], which ends with those of the inputs.
type control int

const (
	parity control = iota
	monotonicity
	convexity
	unexplainedMove
	unchangedSpot
	vanished
	marketQuote
	secondOpinion
	controlCount
)

var controlNames = [controlCount]string(config.ControlNames())

// Checker runs one day's controls. It must be given the same rows, in the same order, as the day's ledger.
type Checker struct {
	settings *config.Controls
	on       [controlCount]bool
	date     models.Date
	space    extsort.Space

	// offset is where the next batch starts in the ledger.
	offset int64
	// members holds each vanilla series' chain, its offset and its leeway.
	members    *extsort.Sorter[leeway]
	spots      spots
	sample     sample
	exceptions exceptions
	// vanished is counted even with its control off.
	vanished int
}

// Inputs is what Finish needs beyond the rows.
type Inputs struct {
	// Ledger is the path of today's ledger, written to its end.
	Ledger string
	// Previous is the path of the ledger of PreviousDate, or empty if there is none.
	Previous     string
	PreviousDate models.Date

	// Split names the underlyings that have split since, whose prices cannot be compared.
	Split []string

	Read, Rejected, Doubtful int
	// OfInputs, if set, gives the exceptions of the inputs' own controls. It is told how many series have vanished.
	OfInputs func(vanished int) []writers.Exception

	// Pool has the day's market.
	Pool engine.Pool
}

// Summary is the outcome of the controls. Its lists are of bounded length.
type Summary struct {
	Total int
	// ByControl has the controls that raised an exception, and Exceptions the first few of each.
	ByControl  []writers.Count
	Exceptions []writers.Exception
	// Moves are the largest against the spot. Explained is NaN where there are no Greeks.
	Moves  []writers.Move
	Smiles []writers.Smile
	// Withheld lists the limits that were passed. If it is not empty, the day must not be published.
	Withheld []string
}

// ArbitrageBreaks counts the exceptions of parity, monotonicity and convexity.
func (s *Summary) ArbitrageBreaks() (count int) {
	for _, c := range s.ByControl {
		if slices.Contains(controlNames[:convexity+1], c.Name) {
			count += c.Count
		}
	}
	return count
}

// New returns a Checker that keeps what outgrows memory in scratchDir. Close it afterwards.
func New(c *config.Controls, date models.Date, scratchDir string) *Checker {
	return newChecker(c, date, extsort.In(scratchDir))
}

func newChecker(settings *config.Controls, date models.Date, space extsort.Space) *Checker {
	c := &Checker{
		settings: settings, date: date, space: space, offset: int64(len(ledger.Header())),
		members: extsort.New[leeway](space), spots: newSpots(space),
	}
	c.exceptions.sorter = extsort.New[exception](space)
	for i, name := range controlNames {
		c.on[i] = !slices.Contains(settings.Off, name)
	}
	if c.on[secondOpinion] {
		c.sample.open(settings.Sample)
	}
	return c
}

// Close removes the Checker's scratch files.
func (c *Checker) Close() {
	c.members.Close()
	c.spots.sorter.Close()
	c.exceptions.sorter.Close()
}

// Finish runs the controls that span rows or days, and writes exceptions.csv to w. It can be called once.
func (c *Checker) Finish(ctx context.Context, in Inputs, w io.Writer) (*Summary, error) {
	defer c.Close()
	today, err := ledger.Open(in.Ledger)
	if err != nil {
		return nil, err
	}
	defer today.Close()
	if today.Size() != c.offset {
		return nil, fmt.Errorf("%s has %d bytes, but the rows that were checked make %d", in.Ledger, today.Size(), c.offset)
	}
	if !c.on[unexplainedMove] && !c.on[unchangedSpot] && !c.on[vanished] {
		in.Previous = ""
	}

	var summary Summary
	tasks, taskCtx := errgroup.WithContext(ctx)
	tasks.SetLimit(max(in.Pool.Workers, 1))
	tasks.Go(func() (err error) {
		if summary.Moves, err = c.compareDays(taskCtx, &in); err != nil {
			return err
		}
		return c.spots.raise(taskCtx, &c.exceptions)
	})
	tasks.Go(func() (err error) {
		summary.Smiles, err = c.checkChains(taskCtx, today)
		return err
	})
	for range max(in.Pool.Workers, 1) {
		tasks.Go(func() error { return c.valueSample(taskCtx, in.Pool.Pricer()) })
	}
	if err := tasks.Wait(); err != nil {
		return nil, err
	}

	if err := c.writeExceptions(ctx, &in, today, &summary, w); err != nil {
		return nil, err
	}
	summary.Withheld = limitsPassed(&c.settings.Limits, &in, &summary)
	return &summary, nil
}

// limitsPassed says in words why the day must be withheld.
func limitsPassed(limits *config.Limits, in *Inputs, s *Summary) (passed []string) {
	over := func(count int, limit *int, what, key string) {
		if limit != nil && count > *limit {
			passed = append(passed, fmt.Sprintf("%s: %d, above the limit of %d (controls.limits.%s)", what, count, *limit, key))
		}
	}
	over(s.Total, limits.Exceptions, "exceptions", "exceptions")
	for _, limit := range limits.ByControl {
		if i := slices.IndexFunc(s.ByControl, func(c writers.Count) bool { return c.Name == limit.Control }); i >= 0 {
			over(s.ByControl[i].Count, &limit.Max, limit.Control+" exceptions", "by_control")
		}
	}
	over(in.Doubtful, limits.Doubtful, "series with a doubtful input", "doubtful")
	over(in.Rejected, limits.Rejected, "rejected rows", "rejected")
	if share := float64(in.Rejected) / float64(max(in.Read, 1)); limits.RejectedShare != nil && share > *limits.RejectedShare {
		passed = append(passed, fmt.Sprintf("rejected rows: %d of %d, or %.4g%%, above the limit of %.4g%% (controls.limits.rejected_share)",
			in.Rejected, in.Read, 100*share, 100**limits.RejectedShare))
	}
	return passed
}
