package pipeline

import (
	"cmp"
	"slices"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/checks/prices"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/writers"
)

// This file turns the checks' findings into the log and the report.

// The report and the log spell out so many findings of inputs, and the report so many names of what went unchecked.
const shownDoubts, loggedDoubts, shownNames = 20, 5, 5

// inputFindings has one finding for each cause. It also logs and reports those that most need a decision.
func (r *run) inputFindings(b *book.Book, absent []message.Text, vanished int) []checks.Finding {
	lostLedger := r.unreadLedger
	if stateFile(&r.manifest, memory.ChangedName).Path != "" {
		lostLedger = "" // an earlier revision compared the terms, before that day was archived
	}
	lost := b.Checks.CheckFiles(checks.Files{Series: b.Files, Absent: absent, Clients: b.LostClients(), DamagedDays: r.damagedDays, LostLedger: lostLedger, Vanished: vanished})
	findings := b.Causes.List(len(r.Where) == 0, lost)
	ranked := slices.SortedStableFunc(slices.Values(findings), func(a, b checks.Finding) int {
		return cmp.Or(cmp.Compare(oneIf(a.Touched.Released), oneIf(b.Touched.Released)), cmp.Compare(b.Touched.Stake, a.Touched.Stake), b.Touched.Series-a.Touched.Series)
	})
	for i, f := range ranked[:min(len(ranked), shownDoubts)] {
		if i < loggedDoubts && !f.Touched.Released {
			r.env.Log.Warn(f.Text().String(), "control", f.Control.String())
		}
		if f.Touched.Held > 0 || f.Control != checks.LostFile && f.Control != checks.Override && f.Control != checks.MarketQuote {
			r.sayPair(f.Kind, f.Name)
			r.day.Doubts = append(r.day.Doubts, writers.Doubt{
				Control: f.Control.String(), Input: string(f.Kind), Name: f.Name, Series: f.Touched.Series, Message: r.say(f.Message),
				Cause: f.Touched.Cause, Held: f.Touched.Held, Released: f.Touched.Released, Stake: f.Touched.Stake,
			})
		}
	}
	return findings
}

// noteExceptions gives the report the exceptions, and the reasons to withhold the day.
func (r *run) noteExceptions(found *prices.Summary, absent []message.Text) {
	d := &r.day
	d.Moves, d.Smiles, d.Messages = found.Moves, found.Smiles, append(d.Messages, found.Labels...)
	for control, count := range found.Counts {
		if count > 0 {
			d.ByControl = append(d.ByControl, writers.Count{Name: checks.Control(control).String(), Count: count})
		}
	}
	for _, f := range found.Findings {
		d.Exceptions = append(d.Exceptions, writers.Exception{
			Control: f.Control.String(), ID: f.Touched.ID, Underlying: f.Touched.Underlying, Value: f.Value, Expected: f.Expected, Tolerance: f.Tolerance, Message: r.say(f.Text()),
		})
	}
	for _, limit := range found.Withheld {
		d.Withheld = append(d.Withheld, r.say(limit))
	}
	for _, what := range absent {
		d.Withheld = append(d.Withheld, r.say(message.New("there is no %s (controls.require)", what)))
	}
}

// say returns a message's English, and keeps the message for the report to translate.
func (r *run) say(text message.Text) string {
	r.day.Messages = append(r.day.Messages, text)
	return text.String()
}

// sayPair lets the report translate the name of a correlation, which has a word between its two underlyings.
func (r *run) sayPair(kind memory.Kind, name string) {
	if kind == memory.Correlation {
		r.say(memory.SayPair(name))
	}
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
	_, divided := b.Spots.Shared()
	divided = slices.DeleteFunc(divided, func(name string) bool { return b.Market().Underlying(name).Spot != nil })
	if add(writers.SeveralSpots, len(divided), divided); b.Spots.TooMany {
		add(writers.TooMany, 1, nil)
	}
	add(writers.ControlsOff, len(r.Controls.Off), r.Controls.Off)
	r.day.InputMoves = b.Checks.Moves
	for _, move := range r.day.InputMoves {
		r.sayPair(memory.Kind(move.Input), move.Name)
	}
}
