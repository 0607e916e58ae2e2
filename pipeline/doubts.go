package pipeline

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/writers"
)

// This file turns what the checks of the inputs found into exceptions, and into the head of the report.

// shownDoubts is how many the report and the log spell out, and shownNames how many of the things that went unchecked.
const shownDoubts, loggedDoubts, shownNames = 20, 5, 5

// inputExceptions lists them by control. Vanished counts the series that have lost their price.
func (r *run) inputExceptions(b *book.Book, lacking []string, vanished int) (all []writers.Exception) {
	causes := b.Causes.List(len(r.Where) == 0)
	if b.Checks.On(checks.LostFile) {
		causes = append(causes, r.lostFiles(b, lacking, vanished)...)
	}
	for _, c := range causes {
		all = append(all, writers.Exception{
			Control: string(c.Control), ID: c.ID, Underlying: c.Underlying, Value: c.Value, Expected: c.Expected, Tolerance: c.Tolerance, Message: c.Text(),
		})
	}
	slices.SortStableFunc(causes, func(a, b *checks.Cause) int { return b.Series - a.Series })
	for i, c := range causes[:min(len(causes), shownDoubts)] {
		if i < loggedDoubts {
			r.env.Log.Warn(c.Text(), "control", c.Control)
		}
		if c.Control != checks.LostFile && c.Control != checks.Override {
			r.day.Doubts = append(r.day.Doubts, writers.Doubt{Control: string(c.Control), Input: string(c.Kind), Name: c.Subject(), Series: c.Series, Message: c.Message})
		}
	}
	return all
}

// dateInName is a date within a file's name, in digits that may be grouped.
var dateInName = regexp.MustCompile(`\d{4}[-_. ]?\d\d[-_. ]?\d\d|\d\d[-_. ]?\d\d[-_. ]?\d\d(\d\d)?`)

func rowsByName(files []memory.File) map[string]int {
	rows := map[string]int{}
	for _, f := range files {
		rows[dateInName.ReplaceAllString(strings.ToLower(f.Name), "")] += f.Rows
	}
	return rows
}

// lostFiles are those that the settings require, the days that are damaged, and the last day's series files that have taken live series with them.
func (r *run) lostFiles(b *book.Book, lacking []string, vanished int) (lost []*checks.Cause) {
	add := func(series int, format string, args ...any) {
		lost = append(lost, &checks.Cause{Finding: checks.Findingf(checks.LostFile, "", "", format, args...), Series: series})
	}
	for _, what := range lacking {
		add(0, "The day has no %v, which controls.require names. Ask the sender, and run again.", what)
	}
	for _, day := range r.damagedDays {
		add(0, "The folder of %v is damaged, so what it knew is not carried over. Restore it from a backup, and run again.", day)
	}
	if b.Checks.Past == nil || vanished == 0 {
		return lost
	}
	before, today := rowsByName(b.Checks.Past.Files), rowsByName(b.Files)
	renamed := slices.ContainsFunc(b.Files, func(f memory.File) bool {
		_, known := before[dateInName.ReplaceAllString(strings.ToLower(f.Name), "")]
		return !known
	})
	for _, f := range b.Checks.Past.Files {
		name := dateInName.ReplaceAllString(strings.ToLower(f.Name), "")
		was, now := before[name], today[name]
		if delete(before, name); was > 0 && now == 0 && !renamed || 2*now < was && 2*vanished >= was-now {
			add(min(was-now, vanished), "%v had %d rows on %v, and has %d today. Ask the sender for it; an empty file is skipped.", f.Name, was, b.Checks.Past.Date, now)
			lost[len(lost)-1].Of(float64(now), float64(was), math.NaN())
		}
	}
	return lost
}

// noteGaps says what could not be checked.
func (r *run) noteGaps(b *book.Book) {
	add := func(why writers.Gap, count int, names []string) {
		if count > 0 {
			r.day.Unchecked = append(r.day.Unchecked, writers.Unchecked{Why: why, Count: count, Names: names[:min(len(names), shownNames)]})
		}
	}
	past := b.Checks.Past
	if past == nil {
		add(writers.NoEarlierDay, 1, nil)
	} else if past.Skimmed {
		add(writers.NoEarlierMarket, 1, nil)
	}
	unread := r.damagedDays
	if r.unreadLedger != "" {
		unread = append(unread, r.unreadLedger)
	}
	add(writers.DamagedDay, len(unread), unread)
	add(writers.NewInput, len(b.Checks.Unchecked), b.Checks.Unchecked)
	_, divided := b.Causes.Tally.Shared()
	divided = slices.DeleteFunc(divided, func(name string) bool { return b.Market().Underlying(name).Spot != nil })
	if add(writers.SeveralSpots, len(divided), divided); b.Causes.Tally.TooMany {
		add(writers.TooMany, 1, nil)
	}
	add(writers.ControlsOff, len(r.Controls.Off), r.Controls.Off)
	r.day.InputMoves = b.Checks.Moves
}

// requiredAndAbsent is why a day that lacks something is withheld.
func requiredAndAbsent(lacking []string) (reasons []string) {
	for _, what := range lacking {
		reasons = append(reasons, fmt.Sprintf("there is no %s (controls.require)", what))
	}
	return reasons
}
