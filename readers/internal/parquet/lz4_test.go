package parquet

import (
	"encoding/binary"
	"testing"
)

// Spark writes a page as Hadoop's frames, and older Arrow as one bare block under the same codec number.
func TestHadoopLZ4(t *testing.T) {
	literal := func(text string) []byte { return append([]byte{byte(len(text) << 4)}, text...) }
	var framed []byte
	for _, text := range []string{"two fr", "ames"} {
		framed = binary.BigEndian.AppendUint32(framed, uint32(len(text)))
		framed = binary.BigEndian.AppendUint32(framed, uint32(len(text)+1))
		framed = append(framed, literal(text)...)
	}
	for want, packed := range map[string][]byte{"two frames": framed, "a bare block": literal("a bare block")} {
		if got := (lz4Decoder{hadoop: true}).Decode(make([]byte, len(want)), packed); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
