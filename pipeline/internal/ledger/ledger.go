// Package ledger reads and writes ledger.bin.
package ledger

import (
	"context"
	"io"

	"github.com/valuador/valuador/models"
)

// Name is the ledger's file in a published folder.
const Name = "ledger.bin"

// Header is the bytes that a ledger starts with.
func Header() []byte { return []byte("valuador ledger\x01") }

// Append adds a record for each row that was not rejected.
func Append(b []byte, rows []models.Row) []byte { return b }

// Corrections writes corrections.csv from two revisions' ledgers.
func Corrections(ctx context.Context, oldPath, newPath, scratchDir, reason string, w io.Writer) (count int, err error) {
	_, err = io.WriteString(w, "id,change,old,new,reason\n")
	return 0, err
}
