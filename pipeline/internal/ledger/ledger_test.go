package ledger

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extsort"
)

func priced(id string, price float64) models.Row {
	return models.Row{Series: models.Series{ID: id}, Valuation: models.Valuation{Status: models.OK, Price: price}}
}

func byHand(id string, price float64, reason string) models.Row {
	r := priced(id, price)
	r.Valuation.Status, r.Valuation.Fault = models.Warning, &models.Fault{Code: models.Override, Text: reason}
	return r
}

var day = models.NewDate(2026, 3, 2)

// storedRows are what testdata/format1.bin holds.
func storedRows() []models.Row {
	full := models.Row{
		Series: models.Series{
			Date: day, ID: "PEÑOLES 300P", Underlying: "PE&OLES", Type: models.Put, Style: models.American, DayCount: models.Act360, Strike: 300,
		},
		Valuation: models.Valuation{
			Status: models.OK, Price: 12.345678912, Delta: -0.5, Gamma: 0.125, Vega: 0.75, Theta: -0.25, Rho: -1.5, RhoYield: 2, StdErr: 0.0625,
			Spot: 310.1, Vol: 0.3, Rate: 0.07, Yield: 0.01, Days: 90, Forward: 311.7, HasInputs: true, HasGreeks: true, HasVol: true, NextExDate: day + 30,
		},
	}
	rejected := priced("bad", 0)
	rejected.Valuation.Status = models.Rejected
	manual := byHand(strings.Repeat("x", 128), 4, "no trades")
	manual.Series.SetNumber(models.ColDays, 15, models.FromCell)
	return []models.Row{full, rejected, manual}
}

func save(t testing.TB, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), Name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func open(t *testing.T, rows []models.Row) *Reader {
	t.Helper()
	r, err := Open(save(t, Append(Header(), rows)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func readAll(path string) (facts []Facts, texts []string, err error) {
	r, err := Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return facts, texts, nil
		} else if err != nil {
			return nil, nil, err
		}
		facts, texts = append(facts, e.Facts), append(texts, string(e.ID), string(e.Underlying), string(e.Reason))
	}
}

// The file must never be rewritten: it stands for every folder that has been published.
func TestFormat1IsReadAndWritten(t *testing.T) {
	const path = "testdata/format1.bin"
	facts, texts, err := readAll(path)
	want := []Facts{{
		Offset: 16, UnderlyingKey: Key("PE&OLES"), Price: 12.345678912, Strike: 300, Days: 90, Years: 0.25, Spot: 310.1, Vol: 0.3, Rate: 0.07, Yield: 0.01, Forward: 311.7,
		Delta: -0.5, Gamma: 0.125, Vega: 0.75, Theta: -0.25, Rho: -1.5, RhoYield: 2, StdErr: 0.0625,
		NextExDate: day + 30, Flags: HasInputs | HasGreeks | HasVol | Put | Early | Act360,
	}, {Offset: 145, Price: 4, Days: 15, Years: 15.0 / 365, Flags: Overridden}}
	if err != nil || !slices.Equal(facts, want) || !slices.Equal(texts, []string{"PEÑOLES 300P", "PE&OLES", "", strings.Repeat("x", 128), "", "no trades"}) {
		t.Errorf("read %+v, %q, %v", facts, texts, err)
	}
	stored, _ := os.ReadFile(path)
	rows := storedRows()
	dirty := append(bytes.Repeat([]byte{0xff}, 1000)[:0], Header()...)
	if !bytes.Equal(Append(Append(dirty, rows[:1]), rows[1:]), stored) {
		t.Error("the same rows, in two batches, give other bytes")
	}
}

func TestFieldsOfALaterReleaseAreIgnored(t *testing.T) {
	record := Append(nil, []models.Row{priced("a", 1)})
	record = append(record[:len(record)-checksumSize], "more"...)
	binary.LittleEndian.PutUint32(record, uint32(len(record)+checksumSize))
	record = binary.LittleEndian.AppendUint32(record, crc32.Checksum(record, castagnoli))
	if _, texts, err := readAll(save(t, slices.Concat(Header(), record, record))); err != nil || !slices.Equal(texts, []string{"a", "", "", "a", "", ""}) {
		t.Errorf("read %q, %v", texts, err)
	}
}

func TestDamageIsAnError(t *testing.T) {
	whole, path := Append(Header(), storedRows()[:1]), save(t, nil)
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		for _, content := range [][]byte{flipped, whole[:i]} {
			if err := os.WriteFile(path, content, 0o600); err != nil {
				t.Fatal(err)
			}
			if _, _, err := readAll(path); len(content) != len(Header()) && (err == nil || !strings.Contains(err.Error(), path)) {
				t.Fatalf("byte %d of %d: got %v", i, len(content), err)
			}
		}
	}
}

// The checksum is made right, so that the lengths behind it are reached.
func FuzzDecode(f *testing.F) {
	f.Add([]byte("\x01a\x00\x00"))
	f.Add([]byte("\x01a\x05b"))
	f.Add([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"))
	f.Fuzz(func(t *testing.T, texts []byte) {
		record := append(make([]byte, fixedSize), texts...)
		record = binary.LittleEndian.AppendUint32(record, crc32.Checksum(record, castagnoli))
		var e Entry
		if e.decode(record) && len(e.ID)+len(e.Underlying)+len(e.Reason)+3 > len(texts) {
			t.Errorf("%q gave more text than it has", texts)
		}
	})
}

func TestAtFindsEntriesInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	rows, offsets := make([]models.Row, 300), []int64{int64(len(Header()))}
	for i := range rows {
		rows[i] = priced(strings.Repeat("x", random.IntN(1<<(i%19))), float64(i))
		offsets = append(offsets, offsets[i]+int64(Size(&rows[i])))
	}
	r := open(t, rows)
	for _, i := range random.Perm(len(rows)) {
		if e, err := r.At(offsets[i]); err != nil || e.Price != float64(i) || string(e.ID) != rows[i].Series.ID {
			t.Fatalf("entry %d is wrong: %v", i, err)
		}
	}
}

func TestJoinVisitsEveryIDOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 24 {
		// A price is its id's number; 0 stands for absent.
		var books [2][]models.Row
		want, got := map[[2]float64]int{}, map[[2]float64]int{}
		for id := 1.0; id <= 400; id++ {
			var pair [2]float64
			for side := range books {
				if random.Float64() < []float64{1, 0.97, 0.5, float64(side)}[trial%4] {
					books[side], pair[side] = append(books[side], priced(fmt.Sprint(id), id)), id
				}
			}
			want[pair] = 1
		}
		delete(want, [2]float64{})
		if trial/4%2 == 1 {
			random.Shuffle(len(books[1]), func(i, k int) { books[1][i], books[1][k] = books[1][k], books[1][i] })
		}
		space := extsort.Space{Dir: t.TempDir(), Budget: []int{1, 5000, 1 << 20}[trial/8]}
		err := Join(t.Context(), open(t, books[0]), open(t, books[1]), space, func(before, after *Facts) {
			var pair [2]float64
			for side, facts := range []*Facts{before, after} {
				if facts != nil {
					pair[side] = facts.Price
				}
			}
			got[pair]++
		})
		if err != nil || !maps.Equal(got, want) {
			t.Fatalf("trial %d: %d distinct visits, want %d once each; %v", trial, len(got), len(want), err)
		}
	}
}

func TestCorrections(t *testing.T) {
	before := []models.Row{
		priced("same", 1), byHand("gone", 2, "old reason"), priced("unseen", 3.0000001), priced("rounds up", 3.00000049),
		priced("zero", -1e-9), priced("=1+1", -1.5), priced("manual", 5), byHand("restored", 6, "old reason"),
	}
	after := []models.Row{
		priced("new", 7), priced("=1+1", -2.5), priced("same", 1), priced("unseen", 3.0000004), priced("rounds up", 3.00000051),
		priced("zero", 0), byHand("manual", 5.5, "broker's quote, 16:00"), priced("restored", 6.25),
	}
	var out strings.Builder
	count, err := Corrections(t.Context(), save(t, Append(Header(), before)), save(t, Append(Header(), after)), t.TempDir(), "late spot", false, &out)
	const want = `id,change,old,new,reason
new,added,,7.000000,late spot
'=1+1,changed,-1.500000,-2.500000,late spot
rounds up,changed,3.000000,3.000001,late spot
manual,changed,5.000000,5.500000,"broker's quote, 16:00"
restored,changed,6.000000,6.250000,late spot
gone,withdrawn,2.000000,,late spot
`
	if err != nil || count != 6 || out.String() != want {
		t.Errorf("got %d, %v:\n%s", count, err, &out)
	}
}

func BenchmarkAppend(b *testing.B) {
	rows := slices.Repeat(storedRows()[:1], 512)
	var buffer []byte
	for b.Loop() {
		buffer = Append(buffer[:0], rows)
	}
}

func TestYearsInBusinessDaysAreStored(t *testing.T) {
	row := priced("A", 1)
	row.Series.DayCount, row.Valuation.HasInputs, row.Valuation.Days, row.Valuation.Years = "bus/252", true, 18, 13.0/252
	facts, _, err := readAll(save(t, Append(Header(), []models.Row{row})))
	if err != nil || facts[0].Years != 13.0/252 {
		t.Errorf("read %+v, %v", facts, err)
	}
}
