package pipeline

import (
	"errors"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/marks"
	"github.com/valuador/valuador/pipeline/internal/publication"
	"github.com/valuador/valuador/writers"
)

var rejectedHeader = []string{"id", "file", "row", "code", "message"}

// edition is the files of the whole day, or of one extract: its vectors, its marks, its rejections and its ledger.
type edition struct {
	// extract is empty for the whole day.
	extract string
	// lean says that it is one of so many extracts that each must hold little memory.
	lean bool

	vectors          []writers.Writer
	vectorFiles      []*publication.File
	ledger, rejected *publication.File
	held             heldList
	marks            markList

	counts publication.Counts
	// unfit counts the series that have a price which this edition's layout cannot hold.
	unfit int
	// entries describe the files once they are finished: first the booked ones, which are the vectors and the marks.
	entries []publication.Entry
	booked  int
}

// path is where one of the edition's files is in the folder.
func (e *edition) path(name string) string {
	switch {
	case e.extract == "":
		return name
	case name == ledger.Name:
		return publication.ExtractsDir + e.extract + ".ledger" // outside the client's folder, since the client must not get it
	}
	return publication.ExtractDir(e.extract) + name
}

func (e *edition) open(m *config.Method, to *publication.Folder) error {
	options := writerOptions(m, to.Scratch)
	options.Lean = e.lean
	options.Rejected, options.Corrections = to.Path(e.path(rejectedName)), to.Path(e.path(correctionsName))
	e.marks = markList{folder: to, path: e.path(marks.Name), currency: m.Reporting()}
	options.Marks = to.Path(e.marks.path)
	for _, format := range m.Format {
		if format == reportFormat {
			continue
		}
		file, err := to.Create(e.path(writers.FileName(format, m.Date)))
		if err != nil {
			return err
		}
		vector, err := writers.NewVector(format, file, options)
		if err != nil {
			return err
		}
		e.vectors, e.vectorFiles = append(e.vectors, vector), append(e.vectorFiles, file)
	}
	var header writers.Record
	header.Text(rejectedHeader...).End()
	var ledgerErr, rejectedErr error
	e.ledger, ledgerErr = create(to, e.path(ledger.Name), ledger.Header())
	e.rejected, rejectedErr = create(to, e.path(rejectedName), header.Bytes)
	return errors.Join(ledgerErr, rejectedErr, e.held.open(m, to, e.path(heldName)))
}

func create(to *publication.Folder, path string, header []byte) (*publication.File, error) {
	file, err := to.Create(path)
	if err == nil {
		_, err = file.Write(header)
	}
	return file, err
}

// part is one batch's share of an edition.
type part struct {
	blocks     []writers.Block
	ledger     []byte
	rejected   writers.Record
	held       heldPart
	marks      marks.Lines
	rejections []writers.Rejection
	// messages has the translatable form of each rejection's message.
	messages      []message.Text
	valued, unfit int
}

// encode fills p. It rejects the rows that a layout cannot hold, so that all the edition's formats have the same series.
func (e *edition) encode(p *part, rows []models.Row) error {
	*p = part{blocks: p.blocks[:0], ledger: p.ledger[:0], marks: marks.Lines{Record: writers.Record{Bytes: p.marks.Bytes[:0]}}}
	err := e.encodeVectors(p, rows)
	if err != nil {
		p.unfit = e.rejectUnfit(rows)
		err = e.encodeVectors(p, rows)
	}
	p.ledger = ledger.Append(p.ledger, rows)
	p.marks.Append(rows, e.marks.currency)
	for i := range rows {
		row := &rows[i]
		if row.IsHeld() {
			p.held.add(row)
			continue
		} else if !row.Valuation.Rejected() {
			p.valued++
			continue
		}
		text := row.Said()
		r := writers.Rejection{ID: row.Series.ID, File: row.Place.Source.File, Row: row.Place.Row, Code: row.Valuation.Code(), Message: text.String()}
		p.rejected.Text(r.ID, r.File).Number(0, float64(r.Row)).Text(string(r.Code), r.Message).End()
		p.rejections, p.messages = append(p.rejections, r), append(p.messages, text)
	}
	if err == nil && p.held.count > 0 { // they were encoded with the rest, so that a release cannot find one unfit
		err = e.encodeVectors(p, withoutHeld(rows))
	}
	return err
}

func (e *edition) encodeVectors(p *part, rows []models.Row) error {
	p.blocks = p.blocks[:0]
	for _, vector := range e.vectors {
		block, err := vector.Encode(rows)
		if err != nil {
			return err
		}
		p.blocks = append(p.blocks, block)
	}
	return nil
}

func (e *edition) rejectUnfit(rows []models.Row) (count int) {
	for i := range rows {
		if fault, ok := errors.AsType[*models.Fault](e.encodeVectors(new(part), rows[i:i+1])); ok {
			rows[i].Reject(fault)
			count++
		}
	}
	return count
}

func (e *edition) write(p *part) error {
	for i, vector := range e.vectors {
		if err := vector.Write(p.blocks[i]); err != nil {
			return err
		}
	}
	c := &e.counts
	c.Valued, c.Rejected, e.unfit = c.Valued+p.valued, c.Rejected+len(p.rejections), e.unfit+p.unfit
	c.Held += p.held.count
	c.Read = c.Valued + c.Held + c.Rejected
	_, ledgerErr := e.ledger.Write(p.ledger)
	_, rejectedErr := e.rejected.Write(p.rejected.Bytes)
	return errors.Join(ledgerErr, rejectedErr, e.held.write(&p.held), e.marks.write(&p.marks))
}

// finish ends the files. correct, if set, runs once the ledger can be read, and before a workbook takes in the corrections.
func (e *edition) finish(to *publication.Folder, correct func(*edition) error) error {
	ledgerEntry, ledgerErr := to.Finish(e.ledger)
	rejectedEntry, rejectedErr := to.Finish(e.rejected)
	marksEntries, marksErr := e.marks.finish()
	if err := errors.Join(ledgerErr, rejectedErr, marksErr); err != nil {
		return err
	}
	if correct != nil {
		if err := correct(e); err != nil {
			return err
		}
	}
	for i, vector := range e.vectors {
		if err := vector.Close(); err != nil {
			return err
		}
		entry, err := to.Finish(e.vectorFiles[i])
		if err != nil {
			return err
		}
		e.entries = append(e.entries, entry)
	}
	e.entries = append(e.entries, marksEntries...)
	e.booked = len(e.entries)
	var err error
	e.entries, err = e.held.finish(to, append(e.entries, ledgerEntry, rejectedEntry))
	return err
}
