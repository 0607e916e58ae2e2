package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/writers"
)

// This file has held.csv, which lists the series that a revision leaves out until a person decides.

const heldName = "held.csv"

var heldHeader = []string{"id", "file", "row", "cause", "message"}

// heldList is an edition's held.csv. Its file is nil unless the settings hold series.
type heldList struct{ file *publication.File }

func (h *heldList) open(m *config.Method, to *publication.Folder, path string) (err error) {
	if m.Controls.Hold {
		var header writers.Record
		header.Text(heldHeader...).End()
		h.file, err = create(to, path, header.Bytes)
	}
	return err
}

// heldPart is one batch's share of a held.csv.
type heldPart struct {
	writers.Record
	count int
}

// add lists a row under its own warning. The cause's exception may name another client's series, and the warning never does.
func (p *heldPart) add(row *models.Row) {
	p.Text(row.Series.ID, row.Place.Source.File).Number(0, float64(row.Place.Row)).Text(row.HeldFor, row.Message()).End()
	p.count++
}

func (h *heldList) write(p *heldPart) (err error) {
	if p.count > 0 {
		_, err = h.file.Write(p.Bytes)
	}
	return err
}

// finish adds the file's entry to the others.
func (h *heldList) finish(to *publication.Folder, entries []publication.Entry) ([]publication.Entry, error) {
	if h.file == nil {
		return entries, nil
	}
	entry, err := to.Finish(h.file)
	return append(entries, entry), err
}

// withoutHeld copies the rows that go out.
func withoutHeld(rows []models.Row) []models.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row models.Row) bool { return row.IsHeld() })
}

// shownCauses is how many causes a message offers.
const shownCauses = 10

// checkCauses refuses a name that holds none of a folder's series.
func checkCauses(dir string, m *publication.Manifest, names []string) error {
	if len(names) == 0 {
		return nil
	} else if m.Counts.Held == 0 {
		return config.Errorf("%s holds no series, so leave out --cause", dir)
	}
	path, err := verifiedOutput(dir, m, heldName)
	if err != nil {
		return err
	}
	var known []string
	unmatched := slices.Clone(names)
	err = writers.EachRecord(path, func(cells []string) error {
		if len(cells) != len(heldHeader) || slices.Equal(cells, heldHeader) {
			return nil
		}
		for _, cause := range checks.CausesOf(cells[3]) {
			unmatched = slices.DeleteFunc(unmatched, func(name string) bool { return checks.Accepted{name: true}.HasCause(cause) })
			if len(known) < shownCauses && !slices.Contains(known, cause) {
				known = append(known, cause)
			}
		}
		return nil
	})
	if err == nil && len(unmatched) > 0 {
		err = config.Errorf("--cause %q holds no series of %s. Give one of its %s, such as %s", unmatched[0], dir, heldName, strings.Join(known, ", "))
	}
	return err
}

// checkPeople demands a second person for a release, if either the settings or the folder's do.
func checkPeople(s *config.Settings, reviewed *publication.Manifest) error {
	if (s.Controls.SecondPerson || reviewed.Settings.Controls.SecondPerson) && !checks.AreTwoPeople(s.By, s.ApprovedBy) {
		return &config.Error{Err: errors.New("controls.second_person demands two people for a release: pass --by NAME, and another's --approved-by NAME")}
	}
	return nil
}

// warnOfHeld says how to get the held series out.
func (r *run) warnOfHeld(dir string) {
	if held := r.manifest.Counts.Held; held > 0 {
		r.env.Log.Warn(fmt.Sprintf("held: %d series, which %s lists. Correct the inputs and run again, or publish them with valuador release %s", held, heldName, dir), "held", held)
	}
}
