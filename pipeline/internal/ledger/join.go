package ledger

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/pipeline/internal/extsort"
)

// Join reads two newly opened ledgers to their ends, and visits each id once
// with its facts in each, or nil where it is absent. The order of the visits is not promised.
//
// A series that has an owner on one side alone, as on the night when clients are first named, is matched by its id, underlying and strike.
func Join(ctx context.Context, before, after *Reader, space extsort.Space, visit func(before, after *Facts)) error {
	j := joiner[Facts]{visit: visit, orphans: extsort.New[orphan[Facts]](space)}
	defer j.orphans.Close()
	err := JoinStreams(ctx, before.facts, after.facts, space, func(old, now *Facts) {
		if old != nil && now != nil {
			visit(old, now)
			return
		}
		f := cmp.Or(old, now)
		j.orphans.Add(f.idKey^f.UnderlyingKey^math.Float64bits(f.Strike), f.OwnerKey, orphan[Facts]{*f, now != nil})
	})
	if err != nil {
		return err
	}
	return j.pairOrphans(ctx, func(firstOwner, _ uint64) bool { return firstOwner == 0 })
}

func (r *Reader) facts() (xxh3.Uint128, *Facts, error) {
	e, err := r.Next()
	if err != nil {
		return xxh3.Uint128{}, nil, err
	}
	hash := e.Hash()
	e.idKey = hash.Hi
	return hash, &e.Facts, nil
}

// Stream gives the next item with the hash of its id, or io.EOF. The item holds no pointers, and lasts until the next call.
type Stream[T any] func() (id xxh3.Uint128, item *T, err error)

// JoinStreams is [Join] for any two streams.
//
// Two days' books are mostly in the same order, so the streams are read side by side. Items
// that are out of step wait in memory for their partners; those that wait too long are sorted on disk.
func JoinStreams[T any](ctx context.Context, before, after Stream[T], space extsort.Space, visit func(before, after *T)) error {
	j := joiner[T]{
		visit: visit, orphans: extsort.New[orphan[T]](space), waiting: map[xxh3.Uint128]int{},
		maxWaiting: max(space.Budget/2/int(unsafe.Sizeof(extsort.Item[orphan[T]]{})), 1),
	}
	defer j.orphans.Close()
	if err := j.walk(ctx, &side[T]{next: before}, &side[T]{next: after, isAfter: true}); err != nil {
		return err
	}
	j.sortWaitingOnDisk()
	return j.pairOrphans(ctx, func(first, second uint64) bool { return first == second })
}

// side is one of the two streams. Its item is nil at the end.
type side[T any] struct {
	next    Stream[T]
	isAfter bool
	id      xxh3.Uint128
	item    *T
}

func (s *side[T]) advance() (err error) {
	if s.id, s.item, err = s.next(); err != nil && errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// orphan is an item whose partner was not beside it.
type orphan[T any] struct {
	item    T
	isAfter bool
}

type joiner[T any] struct {
	visit func(before, after *T)
	// waiting indexes the members of queue that have no partner yet.
	waiting    map[xxh3.Uint128]int
	queue      []extsort.Item[orphan[T]]
	maxWaiting int
	orphans    *extsort.Sorter[orphan[T]]
}

func (j *joiner[T]) walk(ctx context.Context, before, after *side[T]) error {
	moveBefore, moveAfter := true, true
	for steps := 0; ; steps++ {
		if moveBefore {
			if err := before.advance(); err != nil {
				return err
			}
		}
		if moveAfter {
			if err := after.advance(); err != nil {
				return err
			}
		}
		if before.item == nil && after.item == nil || steps%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		moveBefore, moveAfter = j.step(before, after)
	}
}

// step deals with one or both of the current items, and says which. A side
// that finds its partner waiting is behind, so it moves on alone until the two are in step again.
func (j *joiner[T]) step(before, after *side[T]) (moveBefore, moveAfter bool) {
	switch {
	case before.item != nil && after.item != nil && before.id == after.id:
		j.visit(before.item, after.item)
	case j.matchWaiting(before):
		return true, false
	case j.matchWaiting(after):
		return false, true
	default:
		j.wait(before)
		j.wait(after)
	}
	return true, true
}

func (j *joiner[T]) matchWaiting(s *side[T]) bool {
	if s.item == nil {
		return false
	}
	i, found := j.waiting[s.id]
	if !found || j.queue[i].Value.isAfter == s.isAfter {
		return false
	}
	delete(j.waiting, s.id)
	j.visitAs(s.isAfter, s.item, &j.queue[i].Value.item)
	return true
}

// visitAs visits an item on its own side, and its partner, which may be nil, on the other.
func (j *joiner[T]) visitAs(isAfter bool, item, partner *T) {
	if isAfter {
		item, partner = partner, item
	}
	j.visit(item, partner)
}

// wait queues an item until its partner comes. Of several with one id the first is kept, as in a run.
func (j *joiner[T]) wait(s *side[T]) {
	if _, repeated := j.waiting[s.id]; s.item == nil || repeated {
		return
	}
	if len(j.queue) == j.maxWaiting {
		j.sortWaitingOnDisk()
	}
	j.waiting[s.id] = len(j.queue)
	j.queue = append(j.queue, extsort.Item[orphan[T]]{Key: s.id.Hi, Sub: s.id.Lo, Value: orphan[T]{*s.item, s.isAfter}})
}

func (j *joiner[T]) sortWaitingOnDisk() {
	for _, i := range j.waiting {
		j.orphans.Add(j.queue[i].Key, j.queue[i].Sub, j.queue[i].Value)
	}
	clear(j.waiting)
	j.queue = j.queue[:0]
}

// pairOrphans finds partners next to each other in the order of their hashes.
func (j *joiner[T]) pairOrphans(ctx context.Context, subsMatch func(first, second uint64) bool) error {
	var last extsort.Item[orphan[T]]
	held := false
	err := j.orphans.Drain(ctx, func(s *extsort.Item[orphan[T]]) error {
		if held && s.Key == last.Key && subsMatch(last.Sub, s.Sub) && s.Value.isAfter != last.Value.isAfter {
			j.visitAs(s.Value.isAfter, &s.Value.item, &last.Value.item)
			held = false
			return nil
		}
		if held {
			j.visitAs(last.Value.isAfter, &last.Value.item, nil)
		}
		last, held = *s, true
		return nil
	})
	if err == nil && held {
		j.visitAs(last.Value.isAfter, &last.Value.item, nil)
	}
	return err
}
