package memory

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
)

const fixture = "../../../cmd/valuador/testdata/format2/20260303/r002/memory/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// firstVersion is a record written out by hand. It must never change: published files have this layout.
var firstVersion = must(hex.DecodeString(strings.Join(strings.Fields(`
	0700000000000000 0102030405060708
	0000000000003440 0000000000003540 000000000000d03f 000000000000b03f 000000000000c03f 0000000000003640 000000000000e03f
	5e490b00 ca490b00 87490b00 1700 0500
	0900000000000000 0a00000000000000 0000000000003940 0000000000003040
	000000000000f03f 0000000000000040 0000000000000840 0000000000001040 01
	0000000000001440 0000000000001840 0000000000001c40 0000000000002040 ff
	0000000000002240 5d490b00 5f490b00 03000000`), "")))

var march3 = models.NewDate(2026, 3, 3)

var firstContract = Record{
	Plain: Plain{
		Key: 7, Underlying: 0x0807060504030201, Strike: 20, Spot: 21, Vol: 0.25, Rate: 0.0625, Yield: 0.125, Forward: 22, Dividends: 0.5,
		Date: march3, Expiry: models.NewDate(2026, 6, 19), NextExDate: models.NewDate(2026, 4, 13), Flags: 0x17, Marks: Exotic | Stated,
	},
	Terms: 9, Levels: 10, Barrier: 25, Barrier2: 16,
	State: Path{Min: 1, Max: 2, Average: 3, Shout: 4, Hit: 1}, Cells: Path{Min: 5, Max: 6, Average: 7, Shout: 8, Hit: -1},
	StateSpot: 9, StateDate: march3 - 1, Seen: march3 + 1, Nights: 3,
}

// contractsFile has firstVersion under each key, cut or padded to a size.
func contractsFile(size int, keys ...uint64) []byte {
	file := binary.LittleEndian.AppendUint16([]byte("valuador contracts"), uint16(size))
	for _, key := range keys {
		file = append(file, slices.Concat(binary.LittleEndian.AppendUint64(nil, key), firstVersion[8:], bytes.Repeat([]byte{0xab}, size))[:size]...)
	}
	return file
}

func save(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "memory")
	must(0, os.WriteFile(path, content, 0o600))
	return path
}

func oddKeys(n int) (keys []uint64) {
	for i := range n {
		keys = append(keys, uint64(2*i+1))
	}
	return keys
}

func TestTheFirstVersionIsReadAndWritten(t *testing.T) {
	index := must(OpenIndex(save(t, slices.Concat([]byte("valuador contracts\xce\x00"), firstVersion))))
	defer index.Close()
	if got := must(index.Find(7)); got == nil || *got != firstContract {
		t.Errorf("read %+v", got)
	}
	if written := firstContract.Append(nil); !bytes.HasPrefix(written, firstVersion) {
		t.Errorf("a field has moved: wrote %x", written)
	}
}

func TestALaterReleaseReadsAnAbsentFieldAsZero(t *testing.T) {
	type later struct {
		Record
		Coupons float64
	}
	if got, err := decode[later](firstVersion); err != nil || *got != (later{Record: firstContract}) {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestFieldsOfALaterReleaseAreSkipped(t *testing.T) {
	index := must(OpenIndex(save(t, contractsFile(binary.Size(Record{})+12, oddKeys(40)...))))
	defer index.Close()
	next := index.Cursor()
	for key := range uint64(82) {
		found := must(index.Find(key))
		if absent := key%2 == 0 || key > 79; absent != (found == nil) {
			t.Fatalf("key %d gives %+v", key, found)
		} else if !absent && (found.Key != key || found.Nights != 3 || *must(next()) != *found) {
			t.Fatalf("key %d gives %+v, or the cursor gives another", key, found)
		}
	}
	if last := must(next()); last != nil {
		t.Errorf("the cursor goes on to %+v", last)
	}
}

func TestDamagedContractsAreReported(t *testing.T) {
	whole, falling := contractsFile(206, 1, 2), oddKeys(40)
	slices.Reverse(falling)
	for name, content := range map[string][]byte{
		"empty": nil, "cut in the header": whole[:19], "cut in a record": whole[:len(whole)-1], "another file": whole[1:],
		"a size of 0": contractsFile(0), "shorter than any version": contractsFile(202, 1, 2), "keys that fall": contractsFile(206, falling...),
	} {
		path := save(t, content)
		if _, err := OpenIndex(path); err == nil || !strings.Contains(err.Error(), path+" is damaged") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// The expected values are those of the fixture's inputs: AMXB stood at 19.8, and then at 20.3.
func TestAPublishedMemoryIsRead(t *testing.T) {
	index := must(OpenIndex(fixture + ContractsName))
	defer index.Close()
	for id, want := range map[string]struct {
		barrier float64
		state   Path
	}{"KO": {19.9, Path{Hit: 1}}, "UP": {25, Path{Hit: -1}}, "ASIAN": {0, Path{Average: 19.8}}} {
		c := must(index.Find(xxh3.HashString(id)))
		if c == nil || c.Barrier != want.barrier || c.State != want.state || c.Strike != 20 || c.StateSpot != 20.3 || c.Expiry != models.NewDate(2026, 6, 19) || c.Seen != march3 {
			t.Errorf("%s: read %+v", id, c)
		}
	}
	m := must(ReadMarket(fixture + MarketName))
	closes := []Close{{Date: march3 - 1, Published: 19.8}, {Date: march3, Published: 20.3}}
	if m.Date != march3 || !slices.Equal(m.Input(Curve, "MXN").Values, []float64{0.07, 0.071}) || !slices.Equal(m.Histories["AMXB"].Closes, closes) {
		t.Errorf("read %+v", m)
	}
	var written bytes.Buffer
	if err := m.Write(&written); err != nil || !bytes.Equal(must(io.ReadAll(must(gzip.NewReader(&written)))), must(os.ReadFile(fixture+"market.jsonl"))) {
		t.Errorf("%v: wrote\n%s", err, &written)
	}
}

func TestMarketLinesOfALaterReleaseAreSkipped(t *testing.T) {
	const day = `{"day":{"date":"2026-03-03","later":1}}` + "\n"
	const spot = `{"input":{"kind":"spot","name":"A","date":"2026-03-02","values":[20.5],"later":[2]}}` + "\n"
	want := NewMarket(march3)
	want.Inputs[Key{Spot, "A"}] = &Input{Key: Key{Spot, "A"}, Date: march3 - 1, Values: []float64{20.5}}
	if got, err := ReadMarket(save(t, []byte(day+`{"later":{}}`+"\n"+spot))); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v", got, err)
	}
	for _, damaged := range []string{"", spot, day + spot[:30], day + `{"input":{"days":[1,2],"values":[1]}}`, day + `{"history":{"gaps":[0]}}`} {
		if _, err := ReadMarket(save(t, []byte(damaged))); err == nil || !strings.Contains(err.Error(), "is damaged") {
			t.Errorf("%q: got %v", damaged, err)
		}
	}
}
