// Package memo keeps results that follow from their keys alone, in bounded memory.
package memo

// Put adds to a cache, which may be nil. One that already has the most entries starts afresh.
func Put[K comparable, V any](cache *map[K]V, key K, value V, most int) {
	if *cache == nil || len(*cache) >= most {
		*cache = map[K]V{}
	}
	(*cache)[key] = value
}
