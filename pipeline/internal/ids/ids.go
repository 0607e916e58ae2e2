// Package ids tells series apart by their owners and ids, and finds the rows that repeat one.
package ids

import (
	"math"

	"github.com/valuador/valuador/models"
)

// Set remembers where each id was first seen, in 16 bytes. It keeps 80 bits
// of a hash and not the id: among 100 million ids, the chance that any two
// are taken for the same is 4 in a billion.
type Set struct {
	// Many small tables grow one at a time, so growing never doubles the memory.
	tables  [256]idTable
	sources []*models.Source
	// warmed keeps the compiler from dropping the loads of Warm.
	warmed uint64
}

type idTable struct {
	slots []idSlot
	used  int
}

// idSlot is an id's key, with its place packed below the second word's 16 bits of hash.
type idSlot struct{ hash, rest uint64 }

// Key is the hash of an id: an idSlot with no place.
type Key idSlot

const placeBits = 48 // a source's number from 1, so that a used slot's place is never 0; then the row

// KeyOf hashes a series' id with its owner.
func KeyOf(s *models.Series) Key {
	h := Hash(s)
	return Key{h.Lo, h.Hi >> placeBits << placeBits}
}

func (k Key) table() uint8 { return uint8(k.hash >> 56) }

// Warm loads the slots that the keys are about to need. Its loads do not wait
// for each other, so a batch pays for one trip to memory where Claim would pay for each.
func (s *Set) Warm(keys []Key) {
	var seen uint64
	for i := range keys {
		if slots := s.tables[keys[i].table()].slots; len(slots) > 0 {
			home, mask := keys[i].hash, uint64(len(slots)-1)
			seen |= slots[home&mask].rest | slots[(home+4)&mask].rest // a search often runs on into the next cache line
		}
	}
	s.warmed = seen
}

// Claim records a key at a place, unless an earlier row has it.
func (s *Set) Claim(key Key, place models.Place) (first models.Place, repeated bool) {
	table := &s.tables[key.table()]
	if 4*table.used >= 3*len(table.slots) {
		table.grow()
	}
	slot := table.find(key)
	if slot.rest != 0 {
		return models.Place{Source: s.sources[uint16(slot.rest>>32)-1], Row: int(uint32(slot.rest))}, true
	}
	*slot = idSlot{key.hash, key.rest | uint64(s.number(place.Source))<<32 | uint64(uint32(place.Row))}
	table.used++
	return models.Place{}, false
}

func (s *Set) number(source *models.Source) uint16 {
	for i := len(s.sources); i > 0; i-- {
		if s.sources[i-1] == source {
			return uint16(i)
		}
	}
	if len(s.sources) < math.MaxUint16-1 {
		s.sources = append(s.sources, source)
	} else if len(s.sources) < math.MaxUint16 {
		s.sources = append(s.sources, nil) // later tables share one nameless entry
	}
	return uint16(len(s.sources))
}

// find returns the key's slot, or the free one where it belongs.
func (t *idTable) find(key Key) *idSlot {
	mask := uint64(len(t.slots) - 1)
	for i := key.hash; ; i++ {
		if slot := &t.slots[i&mask]; slot.rest == 0 || slot.hash == key.hash && (slot.rest^key.rest)>>placeBits == 0 {
			return slot
		}
	}
}

func (t *idTable) grow() {
	old := t.slots
	// Long strides while they cost little memory: moving the slots costs more than finding them.
	t.slots = make([]idSlot, max(8, 2*len(old), min(4*len(old), 8192)))
	for _, slot := range old {
		if slot.rest != 0 {
			*t.find(Key(slot)) = slot
		}
	}
}
