package structure

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/internal/scratch"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
	"github.com/valuador/valuador/pipeline/internal/ids"
)

// Key tells a structure from every other, though two clients use one name.
type Key xxh3.Uint128

// KeyOf is the key of a leg's structure.
func KeyOf(leg *models.Series) Key {
	h := xxh3.HashString128(leg.Structure)
	h.Lo ^= ids.OwnerKey(ids.Owner(leg))
	return Key(h)
}

// Spool keeps valued legs in a scratch file until the book's end, since a structure's next leg may stand anywhere.
type Spool struct {
	space   extsort.Space
	file    *scratch.File
	writer  *bufio.Writer
	size    int64
	extents *extsort.Sorter[extent]
	sources []*models.Source

	// The encoder and the decoder share one buffer, and have agreed on the types, so that records can be read in any order.
	buffer  bytes.Buffer
	encoder *gob.Encoder
	decoder *gob.Decoder
}

// record is a leg in the file. Source indexes the Spool's sources.
type record struct {
	Source, Row int
	Series      models.Series
	Valuation   models.Valuation
	HeldFor     string
}

// extent is where a record lies. A leg that was filtered out has one of no size.
type extent struct{ offset, size int64 }

// NewSpool starts an empty Spool. Close it afterwards.
func NewSpool(space extsort.Space) (*Spool, error) {
	s := &Spool{space: space, extents: extsort.New[extent](space)}
	s.encoder, s.decoder = gob.NewEncoder(&s.buffer), gob.NewDecoder(&s.buffer)
	err := cmp.Or(s.encoder.Encode(new(record)), s.decoder.Decode(new(record)))
	if err == nil {
		s.file, err = scratch.New(space.Dir)
		s.writer = bufio.NewWriterSize(s.file, 64<<10)
	}
	return s, err
}

// Close removes the scratch files. It does nothing to a nil Spool.
func (s *Spool) Close() {
	if s != nil {
		s.file.Discard()
		s.extents.Close()
	}
}

// Add takes each leg, in the book's order.
func (s *Spool) Add(leg *models.Row) error {
	place := leg.Place
	if fault := leg.Valuation.Fault; fault != nil {
		place = leg.PlaceOf(fault.Column)
	}
	source := slices.Index(s.sources, place.Source)
	if source < 0 {
		source, s.sources = len(s.sources), append(s.sources, place.Source)
	}
	if err := s.encoder.Encode(&record{source, place.Row, leg.Series, leg.Valuation, leg.HeldFor}); err != nil {
		return err
	}
	size, err := s.buffer.WriteTo(s.writer)
	key := KeyOf(&leg.Series)
	s.extents.Add(key.Hi, key.Lo, extent{s.size, size})
	s.size += size
	return cmp.Or(err, s.extents.Err())
}

// Omit notes that a filter left out one of a structure's legs.
func (s *Spool) Omit(key Key) { s.extents.Add(key.Hi, key.Lo, extent{}) }

// Drain visits each structure's row, in the order of their first legs.
func (s *Spool) Drain(ctx context.Context, visit func(models.Row) error) error {
	inOrder := extsort.New[extent](s.space)
	defer inOrder.Close()
	if err := cmp.Or(s.writer.Flush(), s.orderByFirstLeg(ctx, inOrder)); err != nil {
		return err
	}
	var (
		legs    []models.Row
		current uint64
		partial bool
	)
	finish := func() error {
		if len(legs) == 0 {
			return nil
		}
		row := Join(legs)
		if len(legs) > MostLegs {
			row.Reject(models.Faultf(models.OutOfRange, models.ColStructure, "a structure may have at most %d legs. Split it, or check that the column names one instrument.", MostLegs))
		} else if partial {
			row.Reject(models.Faultf(models.Missing, models.ColStructure, "a filter left out some of this structure's legs. Filter by a column that its legs share."))
		}
		legs, partial = nil, false
		return visit(row)
	}
	err := inOrder.Drain(ctx, func(item *extsort.Item[extent]) error {
		if item.Key != current {
			if err := finish(); err != nil {
				return err
			}
			current = item.Key
		}
		if item.Value.size == 0 {
			partial = true
		} else if len(legs) <= MostLegs {
			leg, err := s.read(item.Value)
			legs = append(legs, leg)
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	return finish()
}

// orderByFirstLeg files each extent under the offset of its structure's first record.
func (s *Spool) orderByFirstLeg(ctx context.Context, into *extsort.Sorter[extent]) error {
	var (
		current          Key
		first            uint64
		started, omitted bool
	)
	return s.extents.Drain(ctx, func(item *extsort.Item[extent]) error {
		if key := (Key{Hi: item.Key, Lo: item.Sub}); key != current {
			current, started, omitted = key, false, false
		}
		if item.Value.size == 0 {
			omitted = true
		} else {
			if !started {
				first, started = uint64(item.Value.offset), true
			}
			into.Add(first, 0, item.Value)
		}
		if started && omitted {
			into.Add(first, 0, extent{})
			omitted = false
		}
		return into.Err()
	})
}

func (s *Spool) read(at extent) (models.Row, error) {
	data := make([]byte, at.size)
	if _, err := s.file.ReadAt(data, at.offset); err != nil {
		return models.Row{}, err
	}
	s.buffer.Write(data)
	var r record
	if err := s.decoder.Decode(&r); err != nil {
		return models.Row{}, err
	}
	return models.Row{Place: models.Place{Source: s.sources[r.Source], Row: r.Row}, Series: r.Series, Valuation: r.Valuation, HeldFor: r.HeldFor}, nil
}
