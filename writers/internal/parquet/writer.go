// Package parquet writes the vector as Parquet.
//
// Arrow writes the schema, page headers and footer. The values are encoded
// here, in the workers: Arrow's column writers would do that serially, and
// would end pages wherever a batch happened to end.
package parquet

import (
	"cmp"
	"encoding/binary"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/valuador/valuador/writers/internal/field"
)

const (
	magic = "PAR1"
	// A row group ends at this many rows, or sooner if its text is unusually long.
	// It is written between two batches, so a larger one would leave the workers idle.
	groupRows = 1 << 14
	groupText = 32 << 20
	// leanShare is the fraction of both that a lean writer gathers.
	leanShare = 16
)

// Writer gathers batches into row groups, each with one page a column.
type Writer struct {
	// Lean makes the row groups small. Set it before the first Write.
	Lean bool

	fields []*field.Field
	sink   sink
	footer *metadata.FileMetaDataBuilder

	group          Batch
	rows, textSize int
	groups         int16

	page, compressed []byte
}

// NewWriter starts a file.
func NewWriter(w io.Writer, fields []*field.Field) (*Writer, error) {
	var nodes schema.FieldList
	properties := []parquet.WriterProperty{parquet.WithDictionaryDefault(false)}
	for _, f := range fields {
		node, err := nodeOf(f)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, node)
		properties = append(properties, parquet.WithCompressionFor(f.Spanish, codecOf(f)))
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
	if err != nil {
		return nil, err
	}
	p := &Writer{fields: fields, sink: sink{w: w}, footer: metadata.NewFileMetadataBuilder(schema.NewSchema(root), parquet.NewWriterProperties(properties...), nil)}
	p.group.reset(len(p.fields))
	_, err = io.WriteString(&p.sink, magic)
	return p, err
}

func nodeOf(f *field.Field) (schema.Node, error) {
	var logical schema.LogicalType = schema.NoLogicalType{}
	physical := parquet.Types.Double
	switch {
	case f.Text != nil:
		logical, physical = schema.StringLogicalType{}, parquet.Types.ByteArray
	case f.Date != nil:
		logical, physical = schema.DateLogicalType{}, parquet.Types.Int32
	}
	return schema.NewPrimitiveNodeLogical(f.Spanish, parquet.Repetitions.Optional, logical, physical, -1, -1)
}

// codecOf leaves doubles alone: they are where Snappy is slowest and saves least.
func codecOf(f *field.Field) compress.Compression {
	if f.Number != nil {
		return compress.Codecs.Uncompressed
	}
	return compress.Codecs.Snappy
}

// Write adds a batch.
func (p *Writer) Write(b *Batch) error {
	var room [40]chunk
	rest := append(room[:0], b.chunks...)
	for sizes := b.textSizes; len(sizes) > 0; {
		taken := 0
		for ; taken < len(sizes) && !p.full(); taken++ {
			p.rows, p.textSize = p.rows+1, p.textSize+sizes[taken]
		}
		for i, f := range p.fields {
			p.group.chunks[i].move(&rest[i], taken, f)
		}
		if sizes = sizes[taken:]; p.full() {
			if err := p.writeGroup(); err != nil {
				return p.sink.cause(err)
			}
		}
	}
	return nil
}

func (p *Writer) full() bool {
	if p.Lean {
		return p.rows == groupRows/leanShare || p.textSize >= groupText/leanShare
	}
	return p.rows == groupRows || p.textSize >= groupText
}

func (p *Writer) writeGroup() error {
	group, size := p.footer.AppendRowGroup(), int64(0)
	group.SetNumRows(p.rows)
	for i, f := range p.fields {
		p.page = p.group.chunks[i].appendPage(p.page[:0])
		size += int64(len(p.page))
		column := group.NextColumnChunk()
		column.SetStats(p.group.chunks[i].statistics(f))
		if err := p.writePage(column, int16(i), codecOf(f)); err != nil {
			return err
		}
	}
	err := group.Finish(size, p.groups)
	p.group.reset(len(p.fields))
	p.rows, p.textSize, p.groups = 0, 0, p.groups+1
	return err
}

func (p *Writer) writePage(column *metadata.ColumnChunkMetaDataBuilder, ordinal int16, codec compress.Compression) error {
	pages, err := file.NewPageWriter(&p.sink, codec, compress.DefaultCompressionLevel, column, p.groups, ordinal, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	body := p.page
	if pages.HasCompressor() {
		// Snappy reuses its destination only if that is long enough already.
		snappy, err := compress.GetCodec(codec)
		if err != nil {
			return err
		}
		bound := int(snappy.CompressBound(int64(len(body))))
		p.compressed = slices.Grow(p.compressed[:0], bound)[:bound]
		body = snappy.Encode(p.compressed, body)
	}
	levels := parquet.Encodings.RLE
	page := file.NewDataPageV1(memory.NewBufferBytes(body), int32(p.rows), parquet.Encodings.Plain, levels, levels, int32(len(p.page)))
	if _, err := pages.WriteDataPage(page); err != nil {
		return err
	}
	return pages.Close(false, false)
}

// Close writes the last row group and the footer.
func (p *Writer) Close() error {
	if p.rows > 0 {
		if err := p.writeGroup(); err != nil {
			return p.sink.cause(err)
		}
	}
	footer, err := p.footer.Finish()
	if err != nil {
		return err
	}
	size, err := footer.WriteTo(&p.sink, nil)
	if err == nil {
		_, err = p.sink.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), magic...))
	}
	return p.sink.cause(err)
}

// sink counts bytes for the footer, and remembers a failed write, which Arrow may reword or drop.
type sink struct {
	w      io.Writer
	offset int64
	err    error
}

func (s *sink) Write(b []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.w.Write(b)
		s.offset += int64(n)
	}
	return n, s.err
}

func (s *sink) Tell() int64 { return s.offset }

func (s *sink) cause(err error) error { return cmp.Or(s.err, err) }
