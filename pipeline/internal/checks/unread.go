package checks

import (
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ids"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// unreadFault is the warning on a row whose price leaves out the terms under some headers.
func unreadFault(headers ...string) *models.Fault {
	return models.Faultf(models.Doubtful, models.NoColumn,
		"the price leaves out what looks like a term of the payoff, since it is not read: %s. Give the product that has it, and name its column with --map. If it is no such term, pass --map %q.",
		strings.Join(headers, ", "), headers[0]+"=")
}

// unreadFindings has one finding for each of a row's unread terms. All the rows of a file's column share a cause.
func unreadFindings(row *models.Row) (findings []*Finding) {
	for _, header := range row.Unread {
		said := message.Join(": ", row.Place.Said(models.NoColumn), unreadFault(header).Said())
		f := Findingf(Contradiction, memory.Cells, row.Place.Source.File+":"+header, "%s", said)
		f.OfClient = ids.Owner(&row.Series) != ""
		findings = append(findings, f)
	}
	if len(findings) > 0 && row.Doubt != nil { // releasing a column must not release the row's other doubt
		other := *row
		other.Valuation.Fault = row.Doubt
		findings = append(findings, findingOfWarning(&other))
	}
	return findings
}
