// Package extsort sorts any number of fixed-size items in bounded memory: runs
// that outgrow a budget are sorted, written to a scratch file and merged.
//
// The sort is stable, so its result does not depend on the budget.
package extsort

import (
	"context"
	"fmt"
	"slices"
	"unsafe"

	"github.com/valuador/valuador/internal/scratch"
)

// Space is where a Sorter may write, and how many bytes of items it may hold. Sorting them takes as much again.
type Space struct {
	Dir    string
	Budget int
}

// In is the usual Space in a folder. Its runs are small enough to sort in the processor's cache, and large enough that there are few to merge.
func In(dir string) Space { return Space{dir, 8 << 20} }

// Item is ordered by Key, then by Sub. T must hold no pointers, as it goes to disk as it lies in memory.
type Item[T any] struct {
	Value    T
	Key, Sub uint64
}

func (a *Item[T]) before(b *Item[T]) bool { return a.Key < b.Key || a.Key == b.Key && a.Sub < b.Sub }

// Sorter collects items and gives them back in order. It is not safe for concurrent use.
type Sorter[T any] struct {
	dir          string
	runLength    int
	items, spare []Item[T]

	// file holds the sorted runs, each of runLength items, and runs counts them.
	file *scratch.File
	runs int
	err  error
}

// New returns an empty Sorter. Close it afterwards.
func New[T any](space Space) *Sorter[T] {
	return &Sorter[T]{dir: space.Dir, runLength: max(space.Budget/itemSize[T](), 1)}
}

// Add adds an item. A failure to write is kept for Err and Drain.
func (s *Sorter[T]) Add(key, sub uint64, value T) {
	if len(s.items) == cap(s.items) {
		s.makeRoom()
	}
	s.items = append(s.items, Item[T]{value, key, sub})
}

// Err is the first failure to write.
func (s *Sorter[T]) Err() error { return s.err }

func (s *Sorter[T]) makeRoom() {
	if n := len(s.items); n < s.runLength {
		// Growing sixteenfold leaves little garbage.
		s.items = append(make([]Item[T], 0, min(max(16*n, 128), s.runLength)), s.items...)
		return
	}
	if s.err == nil {
		if err := s.writeRun(); err != nil {
			s.err = fmt.Errorf("writing a scratch file: %w", err)
		}
	}
	s.items = s.items[:0]
}

func (s *Sorter[T]) writeRun() (err error) {
	if s.file == nil {
		if s.file, err = scratch.New(s.dir); err != nil {
			return err
		}
	}
	s.sort()
	_, err = s.file.WriteAt(bytesOf(s.items), s.runStart(s.runs))
	s.runs++
	return err
}

func (s *Sorter[T]) runStart(run int) int64 {
	return int64(run) * int64(s.runLength) * int64(itemSize[T]())
}

func (s *Sorter[T]) sort() {
	s.spare = slices.Grow(s.spare[:0], len(s.items))
	radixSort(s.items, s.spare[:len(s.items)])
}

// Drain visits the items in order and leaves the Sorter empty, ready for more. An item is valid only during its visit.
func (s *Sorter[T]) Drain(ctx context.Context, visit func(*Item[T]) error) error {
	if s.err != nil {
		return s.err
	}
	defer func() { s.items, s.runs = s.items[:0], 0 }()
	s.sort()
	if s.runs > 0 {
		return s.merge(ctx, visit)
	}
	for i := range s.items {
		if err := visit(&s.items[i]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Close frees the Sorter's memory and its file. It may be called again.
func (s *Sorter[T]) Close() {
	s.file.Discard()
	s.items, s.spare, s.file, s.runs = nil, nil, nil, 0
}

func itemSize[T any]() int { return int(unsafe.Sizeof(Item[T]{})) }

func bytesOf[T any](items []Item[T]) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*itemSize[T]())
}
