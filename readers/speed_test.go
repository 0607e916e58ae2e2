package readers

import (
	"fmt"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
)

const batchRows = 1024

func plainBook() string {
	var book strings.Builder
	book.WriteString("id,underlying,type,style,strike,days,spot,vol,rate,yield\n")
	for i := range batchRows {
		fmt.Fprintf(&book, "S%08d,U%03d,%s,european,100,%d,%.4f,%.6f,0.071234,0.012345\n", i, i%500, []string{"call", "put"}[i*i/7%2], 5+i%700, 70+float64(i)/17, 0.1+float64(i)/3e3)
	}
	return book.String()
}

func firstBatch(t testing.TB, content string) *Batch {
	t.Helper()
	book, err := Open(saved(t, content), &Options{Set: []string{"currency=MXN"}})
	noError(t, err)
	batch, err := book.Next(batchRows)
	noError(t, err)
	noError(t, book.Close())
	return batch
}

func TestRowsAllocateNothingEach(t *testing.T) {
	columns, _ := numberedColumns(batchRows)
	for name, content := range map[string]string{
		"plain":   plainBook(),
		"Parquet": parquetOf(t, columns, batchRows, false),
		"Spanish": "id;tipo;strike;vencimiento;vol;precio limpio\n" + strings.Repeat("\"Ñ1\";Compra;1.250,5;19/06/2026;25,3%;N/E\n", batchRows),
	} {
		batch, rows := firstBatch(t, content), make([]models.Row, batchRows)
		if allocations := testing.AllocsPerRun(3, func() { batch.Rows(rows) }); batch.Len() < batchRows-1 || allocations > 2 {
			t.Errorf("%s: %d rows took %v allocations", name, batch.Len(), allocations)
		}
	}
}

func BenchmarkRows(b *testing.B) {
	batch, rows := firstBatch(b, plainBook()), make([]models.Row, batchRows)
	for b.Loop() {
		batch.Rows(rows)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*batchRows), "ns/row")
}

func BenchmarkNext(b *testing.B) {
	const batches = 200
	header, rows, _ := strings.Cut(plainBook(), "\n")
	in := saved(b, header+"\n"+strings.Repeat(rows, batches))
	for b.Loop() {
		book, err := Open(in, &Options{})
		noError(b, err)
		for err == nil {
			_, err = book.Next(batchRows)
		}
		noError(b, book.Close())
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*batches*batchRows), "ns/row")
}
