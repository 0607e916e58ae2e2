package pipeline

import (
	"fmt"
	"strings"

	"github.com/valuador/valuador/pipeline/internal/marks"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// markList is an edition's marks.csv. Its first trade creates the file, so an edition with none has no such file.
type markList struct {
	folder         *publication.Folder
	path, currency string
	file           *publication.File
	unconverted    marks.Unconverted
}

func (m *markList) write(lines *marks.Lines) (err error) {
	if len(lines.Bytes) == 0 {
		return nil
	}
	if m.file == nil {
		if m.file, err = create(m.folder, m.path, []byte(marks.Header)); err != nil {
			return err
		}
	}
	m.unconverted.Add(lines.Count, lines.Currencies...)
	_, err = m.file.Write(lines.Bytes)
	return err
}

// finish returns the file's entry, if there is a file.
func (m *markList) finish() ([]publication.Entry, error) {
	if m.file == nil {
		return nil, nil
	}
	entry, err := m.folder.Finish(m.file)
	return []publication.Entry{entry}, err
}

// warnOfUnconverted says which exchange rates the day's marks lack.
func (r *run) warnOfUnconverted(m *markList) {
	if u := m.unconverted; u.Count > 0 {
		r.env.Log.Warn(fmt.Sprintf("no-rate: %d of the trades in %s have no value in %s, for lack of a rate for %s. Add a pair such as %s/%s to the spots table, and run again",
			u.Count, marks.Name, m.currency, strings.Join(u.Currencies, ", "), u.Currencies[0], m.currency), "no_rate", u.Count)
	}
}
