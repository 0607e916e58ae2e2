package pipeline

import (
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/extract"
)

// manyExtracts is the most extracts whose writers keep their usual buffers.
const manyExtracts = 16

// mostCopies is how many times over a batch's rows are encoded for extracts ahead of its commit.
// Many batches wait at once, so 500 copies of each would take gigabytes.
const mostCopies = 4

// dealt is one batch, shared out among the extracts.
type dealt struct {
	rows []models.Row
	list []share
}

// share is one extract's rows of a batch, by their places in it. Its part is nil until they are encoded.
type share struct {
	edition *edition
	places  []int32
	part    *sharePart
	err     error
}

// sharePart is a part, with the copies of the rows that it was encoded from.
type sharePart struct {
	part
	chosen []models.Row
}

var sharePool = sync.Pool{New: func() any { return new(sharePart) }}

// deal finds each extract's rows, which must last until write.
func (s *dealt) deal(router *extract.Router, extracts []*edition, rows []models.Row) {
	s.rows, s.list = rows, slices.Grow(s.list[:0], len(extracts))[:len(extracts)]
	for i, e := range extracts {
		s.list[i] = share{edition: e, places: s.list[i].places[:0]}
	}
	copies := 0
	for i := 0; i < len(rows) && len(extracts) > 0; i++ {
		router.Route(&rows[i], func(extract int) {
			if to := &s.list[extract]; len(to.places) == 0 || to.places[len(to.places)-1] != int32(i) {
				to.places, copies = append(to.places, int32(i)), copies+1
			}
		})
	}
	for i := 0; i < len(s.list) && copies <= mostCopies*len(rows); i++ {
		s.list[i].encode(rows)
	}
}

func (s *share) encode(rows []models.Row) {
	if len(s.places) == 0 || s.part != nil {
		return
	}
	p := sharePool.Get().(*sharePart)
	p.chosen = p.chosen[:0]
	for _, i := range s.places {
		p.chosen = append(p.chosen, rows[i])
		if v := &p.chosen[len(p.chosen)-1].Valuation; v.Code() == models.Duplicate { // the usual message names the first row, which may be another client's
			v.Fault = models.Faultf(models.Duplicate, models.ColID, "an earlier row has this id. Give each series its own.")
		}
	}
	s.part, s.err = p, s.edition.encode(&p.part, p.chosen)
}

// write adds each share to its extract. Of several failures it returns that of the first extract.
func (s *dealt) write() error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range s.list {
		if to := &s.list[i]; to.part != nil {
			to.write()
		} else if len(to.places) > 0 {
			group.Go(func() error { to.encode(s.rows); to.write(); return nil })
		}
	}
	_ = group.Wait() // the shares keep their errors
	for i := range s.list {
		if err := s.list[i].err; err != nil {
			return err
		}
	}
	return nil
}

func (s *share) write() {
	if s.err == nil {
		s.err = s.edition.write(&s.part.part)
	}
	sharePool.Put(s.part)
}
