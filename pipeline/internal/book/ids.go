package book

import (
	"math"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
)

// idSet remembers where each id was first seen, in 16 bytes. It keeps 80 bits
// of a hash and not the id: among 100 million ids, the chance that any two
// are taken for the same is 4 in a billion.
type idSet struct {
	// Many small tables grow one at a time, so growing never doubles the memory.
	tables  [256]idTable
	sources []*models.Source
}

type idTable struct {
	slots []idSlot
	used  int
}

type idSlot struct {
	row    uint32
	key    idKey
	source uint16 // from 1; 0 marks a free slot
}

type idKey [5]uint16

func keyOf(id string) idKey {
	h := xxh3.HashString128(id)
	return idKey{uint16(h.Lo), uint16(h.Lo >> 16), uint16(h.Lo >> 32), uint16(h.Lo >> 48), uint16(h.Hi)}
}

// claim records a key at a place, unless an earlier row has it.
func (s *idSet) claim(key idKey, place models.Place) (first models.Place, repeated bool) {
	table := &s.tables[key[4]&255]
	if 4*table.used >= 3*len(table.slots) {
		table.grow()
	}
	slot := table.find(key)
	if slot.source != 0 {
		return models.Place{Source: s.sources[slot.source-1], Row: int(slot.row)}, true
	}
	*slot = idSlot{uint32(place.Row), key, s.number(place.Source)}
	table.used++
	return models.Place{}, false
}

func (s *idSet) number(source *models.Source) uint16 {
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
func (t *idTable) find(key idKey) *idSlot {
	mask := len(t.slots) - 1
	for i := int(key[0]) | int(key[1]>>1)<<16; ; i++ {
		if slot := &t.slots[i&mask]; slot.source == 0 || slot.key == key {
			return slot
		}
	}
}

func (t *idTable) grow() {
	old := t.slots
	t.slots = make([]idSlot, max(16, 2*len(old)))
	for _, slot := range old {
		if slot.source != 0 {
			*t.find(slot.key) = slot
		}
	}
}
