package parquet

import (
	"encoding/binary"

	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/pierrec/lz4/v4"
)

// lz4Raw is the codec's number in the Parquet format.
const lz4Raw = 7

// arrow has no LZ4, which pandas, polars, DuckDB and Spark all offer.
func init() {
	compress.RegisterCodec(lz4Raw, lz4Decoder{})
	compress.RegisterCodec(compress.Codecs.Lz4, lz4Decoder{hadoop: true})
}

// lz4Decoder has only the one method of a codec that reading needs.
type lz4Decoder struct {
	compress.Codec
	hadoop bool
}

// Decode panics on damage, as arrow's own codecs do.
func (d lz4Decoder) Decode(page, packed []byte) []byte {
	if d.hadoop && unpackFrames(page, packed) {
		return page
	}
	n, err := lz4.UncompressBlock(packed, page)
	if err != nil {
		panic(err)
	}
	return page[:n]
}

// unpackFrames reads Hadoop's blocks, each led by its unpacked and packed sizes.
func unpackFrames(page, packed []byte) bool {
	for len(packed) >= 8 {
		end := 8 + int64(binary.BigEndian.Uint32(packed[4:]))
		if end > int64(len(packed)) {
			return false
		}
		n, err := lz4.UncompressBlock(packed[8:end], page)
		if err != nil {
			return false
		}
		page, packed = page[n:], packed[end:]
	}
	return len(page) == 0 && len(packed) == 0
}
