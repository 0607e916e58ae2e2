package writers

import (
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/writers/internal/language"
)

// verdict heads the report.
type verdict struct {
	// Tone is "good", "partial", "review" or "stop". Only "good" is green.
	Tone, Verdict, Summary string
	// Limits are the limits that the day exceeded.
	Limits excerpt[string]
}

// judge gives the verdict, and a sentence on what needs a look.
func judge(d *Day, exceptions, troubledExtracts int, lang language.Language) verdict {
	var findings []string
	note := func(n int, one, many string) {
		if n == 1 {
			findings = append(findings, one)
		} else if n > 1 {
			findings = append(findings, countText(n)+" "+many)
		}
	}
	note(d.Held, lang.Text("1 series held"), lang.Text("series held"))
	note(d.Doubtful-d.Held, lang.Text("1 price on a doubtful input"), lang.Text("prices on doubtful inputs"))
	note(exceptions, lang.Text("1 exception"), lang.Text("exceptions"))
	note(d.Rejected, lang.Text("1 row rejected"), lang.Text("rows rejected"))
	note(d.Warnings-d.Overridden-(d.Doubtful-d.Held), lang.Text("1 warning"), lang.Text("warnings")) // overridden and doubtful prices count as warnings too
	note(d.Overridden, lang.Text("1 price set by hand"), lang.Text("prices set by hand"))
	note(d.Corrections, lang.Text("1 correction"), lang.Text("corrections"))
	note(len(d.UsedBy), lang.Text("1 later day to value again"), lang.Text("later days to value again"))
	note(troubledExtracts, lang.Text("1 extract that is empty or incomplete"), lang.Text("extracts that are empty or incomplete"))
	if slices.ContainsFunc(d.Unchecked, func(u Unchecked) bool { return u.Why == DamagedDay }) {
		findings = append(findings, lang.Text("a published day that cannot be read"))
	}
	toReview := lang.Text("Published, with items to review")
	switch {
	case len(d.Withheld) > 0:
		return verdict{"stop", lang.Text("Withheld"), lang.Text("Nothing was published, because of these limits:"), first(shownRows, d.Withheld, 0)}
	case d.Held > 0:
		return verdict{Tone: "review", Verdict: lang.Text("Published without its doubtful series"), Summary: strings.Join(findings, ", ") + "."}
	case len(d.Released) > 0:
		return verdict{"review", lang.Text("Released after review"), lang.Text("It had been withheld, because of these limits:"), first(shownRows, d.Released, 0)}
	case len(findings) > 0:
		return verdict{Tone: "review", Verdict: toReview, Summary: strings.Join(findings, ", ") + "."}
	case d.NeedsPerson || slices.ContainsFunc(d.InputMoves, func(m InputMove) bool { return m.OfLimit > 1 }):
		return verdict{Tone: "review", Verdict: toReview, Summary: lang.Text("The inputs need a look.")}
	case d.Valued == 0:
		return verdict{Tone: "review", Verdict: lang.Text("Published, with no prices"), Summary: lang.Text("There were no series to value.")}
	case len(d.Unchecked) > 0:
		return verdict{Tone: "partial", Verdict: lang.Text("Published, nothing to review in what could be checked"), Summary: lang.Text("Every series was valued, but some controls could not run.")}
	}
	return verdict{Tone: "good", Verdict: lang.Text("Published, nothing to review"), Summary: lang.Text("Every series was valued, and no control raised an exception.")}
}

var plainArgument = regexp.MustCompile(`^[\pL\d_.:/-]+$`)

// shellWord quotes a text that a shell would split or expand, since the reader may paste it into one.
func shellWord(text string) string {
	if text = caption(text, shownText); plainArgument.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
