package checks

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// Files is what the control of lost files knows of the day.
type Files struct {
	// Series are today's series files.
	Series []memory.File
	// Absent is what controls.require names and the day lacks.
	Absent []message.Text
	// Clients are the clients' files that are missing or of no use.
	Clients []LostClient
	// DamagedDays are the earlier days whose folders could not be read.
	DamagedDays []string
	// LostLedger is the date of the last published day, if its ledger could not be read.
	LostLedger string
	// Vanished counts the live series that had a price on the last published day and have none today.
	Vanished int
}

// LostClient is a client's file that gave no price, and why. File is empty if the client sent none.
type LostClient struct {
	config.Client
	File string
	Why  message.Text
}

func (c *LostClient) finding() *Finding {
	if c.File == "" {
		return Findingf(LostFile, "", c.Name, "The client %v sent no file (%v), so its contracts have no price today. They keep their state. Ask for the file, and run the day again.", c.Name, strings.Join(c.Files, ", "))
	}
	return Findingf(LostFile, "", c.File, "A file of the client %v cannot be used, so its contracts have no price today. They keep their state. Ask for the file, and run the day again. %v", c.Name, c.Why)
}

// CheckFiles finds required files that are absent, damaged folders, and series files that have lost live series.
func (n *Night) CheckFiles(files Files) (lost []*Finding) {
	// These are reported even with the control off, as nothing else accounts for their rows.
	for _, c := range files.Clients {
		f := c.finding()
		f.OfClient, lost = true, append(lost, f)
	}
	if !n.On(LostFile) {
		return lost
	}
	for _, what := range files.Absent {
		lost = append(lost, Findingf(LostFile, "", "", "The day has no %v, which controls.require names. Ask the sender, and run again.", what))
	}
	for _, day := range files.DamagedDays {
		lost = append(lost, Findingf(LostFile, "", "", "The folder of %v is damaged, so what it knew is not carried over. Restore it from a backup, and run again.", day))
	}
	if day := files.LostLedger; day != "" {
		lost = append(lost, Findingf(LostFile, "", "", "The ledger.bin of %v is lost or damaged, so no series' terms, cells or price could be compared with that day's. Restore it from a backup, and run again.", day))
	}
	if n.Past == nil || files.Vanished == 0 {
		return lost
	}
	before, today := rowsByName(n.Past.Files), rowsByName(files.Series)
	renamed := slices.ContainsFunc(files.Series, func(f memory.File) bool {
		_, known := before[undatedName(f)]
		return !known
	})
	for _, file := range n.Past.Files {
		was, now := before[undatedName(file)], today[undatedName(file)]
		delete(before, undatedName(file)) // files that differ only by their dates are counted together
		gone, shrunk := was > 0 && now == 0 && !renamed, 2*now < was && 2*files.Vanished >= was-now
		reported := slices.ContainsFunc(files.Clients, func(c LostClient) bool { return strings.HasPrefix(file.Name, "clients/"+c.Name+"/") })
		if (gone || shrunk) && !reported {
			f := Findingf(LostFile, "", file.Name, "%v had %d rows on %v, and has %d today. Ask the sender for it; an empty file is skipped.", file.Name, was, n.Past.Date, now)
			f.Touched.Series, f.OfClient = min(was-now, files.Vanished), strings.HasPrefix(file.Name, "clients/")
			lost = append(lost, f.Of(float64(now), float64(was), math.NaN()))
		}
	}
	return lost
}

// dateInName is a date within a file's name, in digits that may be grouped.
var dateInName = regexp.MustCompile(`\d{4}[-_. ]?\d\d[-_. ]?\d\d|\d\d[-_. ]?\d\d[-_. ]?\d\d(\d\d)?`)

// undatedName is what a file is called on every day.
func undatedName(f memory.File) string {
	return dateInName.ReplaceAllString(strings.ToLower(f.Name), "")
}

func rowsByName(files []memory.File) map[string]int {
	rows := map[string]int{}
	for _, f := range files {
		rows[undatedName(f)] += f.Rows
	}
	return rows
}
